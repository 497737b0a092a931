// Sizing of trusses: the least mass over the bars' areas, under limits on stress, displacement and
// Euler buckling in several load cases. Each has a Jacobian and an adjoint, and a feasible start.

#ifndef ZETAOPT_TESTS_CORE_PROBLEMS_TRUSSES_H_
#define ZETAOPT_TESTS_CORE_PROBLEMS_TRUSSES_H_

#include <cstdint>

#include "tests/core/problems/test_problem.h"

namespace zetaopt::testing {

// The seed moves the nodes of these three and draws their loads.

// A tapering mast of square section, with 18 bars a storey and three load cases at its top.
TestProblem Tower(uint64_t seed, int storeys);
// A bridge girder of triangular section, with 12 bars a bay. A lorry stands at three places, and
// wind blows from the side.
TestProblem Girder(uint64_t seed, int bays);
// A braced dome, with 24 bars a ring and 6 to its crown, under snow, drifted snow and wind.
TestProblem Dome(uint64_t seed, int rings);

// The plane ten-bar truss, in inches and pounds, without buckling. Its published optimum is
// 5,060.85, and it has a local one at 5,076.67.
TestProblem TenBarTruss();

}  // namespace zetaopt::testing

#endif  // ZETAOPT_TESTS_CORE_PROBLEMS_TRUSSES_H_
