// `momentum`: the paper's direction with Nesterov's momentum, for inexact gradients. It differences
// no gradients and searches no line, and the momentum averages their errors.

#ifndef ZETAOPT_CORE_METHODS_MOMENTUM_SEARCH_H_
#define ZETAOPT_CORE_METHODS_MOMENTUM_SEARCH_H_

#include <memory>

#include "core/methods/parts/scaled_search.h"

namespace zetaopt {

// InvalidArgument for equalities, which no barrier can hold.
// The problem must have no equalities.
std::unique_ptr<ScaledSearch> MakeMomentumSearch(const StandardProblem& problem);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MOMENTUM_SEARCH_H_
