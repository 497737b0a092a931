#ifndef ZETAOPT_CORE_METHODS_MAKE_SEARCH_H_
#define ZETAOPT_CORE_METHODS_MAKE_SEARCH_H_

#include <memory>

#include "absl/status/statusor.h"
#include "core/methods/search.h"

namespace zetaopt {

// Whether `adaptive` works on a quadratic model of such a problem, and not on a barrier.
bool IsModelled(Index variables, Index rows, DerivativeForm form);

// The search for the problem's method, form and size. InvalidArgument if the method does not cover
// the problem.
absl::StatusOr<std::unique_ptr<Search>> MakeSearch(const StandardProblem& problem);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MAKE_SEARCH_H_
