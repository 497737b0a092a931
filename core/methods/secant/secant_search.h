// The adjoint form on an estimate of the Jacobian: the model search, and around it a Search that
// keeps two promises which an estimate alone cannot.
//
// - A good feasible design is at hand at any time. Steps on wrong slopes miss the limits, so now
//   and then a design is tried that retreats from them.
// - The run gets there however many rows are active. If the estimate does not, it hands over.

#ifndef ZETAOPT_CORE_METHODS_SECANT_SECANT_SEARCH_H_
#define ZETAOPT_CORE_METHODS_SECANT_SECANT_SEARCH_H_

#include <memory>

#include "core/methods/search.h"

namespace zetaopt {

// Whether `adaptive` runs so on this problem.
bool IsEstimated(const StandardProblem& problem);

std::unique_ptr<Search> MakeSecantSearch(const StandardProblem& problem);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_SECANT_SECANT_SEARCH_H_
