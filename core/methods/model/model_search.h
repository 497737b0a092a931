// `adaptive` in Jacobian form: trust-region sequential quadratic programming (SQP) on a model in
// which the rows curve too. Zeta does not steer it, and is only reported.

#ifndef ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_
#define ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_

#include <memory>

#include "core/methods/parts/scaled_search.h"

namespace zetaopt {

std::unique_ptr<ScaledSearch> MakeModelSearch(const StandardProblem& problem);

// The most memory that its full Hessians take.
Index MostHessianDoubles(Index variables, Index constraints);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_
