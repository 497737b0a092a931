// How many sets of weights a request may hold. The server and the clients plan with this too.

#ifndef ZETAOPT_CORE_BASE_WEIGHT_SETS_H_
#define ZETAOPT_CORE_BASE_WEIGHT_SETS_H_

#include <algorithm>
#include <cstdint>

namespace zetaopt {

// Far beyond what MostWeightSets() allows, so more is a mistake.
inline constexpr int32_t kMostAdjointSolves = 10'000;

// No more than the user allows or than there are constraints, and fewer where they and their
// products would take too much memory.
inline int64_t MostWeightSets(int64_t variables, int64_t constraints, int64_t adjoint_solves) {
  // 32 MB, which is about what the rest of the optimizer takes at the paper's size.
  constexpr int64_t kMostDoubles = 4'000'000;
  const int64_t affordable = kMostDoubles / std::max<int64_t>(1, variables + constraints);
  return std::max<int64_t>(1, std::min({adjoint_solves, constraints, affordable}));
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_WEIGHT_SETS_H_
