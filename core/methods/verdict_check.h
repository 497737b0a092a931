// A Search around another, which doubts two kinds of verdict that first derivatives cannot settle.
// It holds the verdict back, lets a new search try to beat it, and gives it out only if that fails.
//
// - A start at which the gradients already balance may be a saddle, a maximum or an inflection.
// - A limit that cannot be violated, such as 0 on a square, looks like a wall to its linearization.

#ifndef ZETAOPT_CORE_METHODS_VERDICT_CHECK_H_
#define ZETAOPT_CORE_METHODS_VERDICT_CHECK_H_

#include <memory>

#include "core/methods/parts/scaled_search.h"

namespace zetaopt {

using MakeScaledSearch = std::unique_ptr<ScaledSearch> (*)(const StandardProblem& problem);

std::unique_ptr<Search> WithVerdictCheck(MakeScaledSearch make, const StandardProblem& problem);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_VERDICT_CHECK_H_
