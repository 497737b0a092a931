// `adaptive` for large problems in adjoint form: follows the central path with the zeta-direction
// in a limited-memory metric, and keeps the bounds by projection.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_BARRIER_SEARCH_H_
#define ZETAOPT_CORE_METHODS_BARRIER_BARRIER_SEARCH_H_

#include <memory>

#include "core/methods/parts/scaled_search.h"

namespace zetaopt {

std::unique_ptr<ScaledSearch> MakeBarrierSearch(const StandardProblem& problem);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_BARRIER_SEARCH_H_
