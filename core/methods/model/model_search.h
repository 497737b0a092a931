// `adaptive` in Jacobian form. With every row's gradient known, the central path can be followed on
// a local model, at no cost in simulations; a trust region says how far that model is believed.

#ifndef ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_
#define ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_

#include <memory>

#include "core/methods/search.h"

namespace zetaopt {

std::unique_ptr<Search> MakeModelSearch(const StandardProblem& problem);

// The most memory that its full Hessians take.
Index MostHessianDoubles(Index variables, Index constraints);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_
