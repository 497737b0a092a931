// Topology optimization by densities in [0, 1], one for each element of a grid of unit squares.
// The densities pass through a cone filter, and the stiffness goes as their cube (SIMP).

#ifndef ZETAOPT_TESTS_CORE_PROBLEMS_TOPOLOGY_H_
#define ZETAOPT_TESTS_CORE_PROBLEMS_TOPOLOGY_H_

#include "tests/core/problems/test_problem.h"

namespace zetaopt::testing {

// The least compliance of half a beam on two supports, 3 by 1, with half of the material.
TestProblem MbbBeam(int rows = 30);
// The least compliance of a cantilever, 2 by 1 and loaded at the middle of its tip, with 40%.
TestProblem TopologyCantilever(int rows = 32);
// The least mean temperature of an evenly heated square that is cooled at the middle of one edge,
// with 40%.
TestProblem HeatSink(int rows = 48);
// Half of a mechanism, 2 by 1, whose output moves furthest against its input, with 30%. The
// objective is that motion: it is positive at the start, and zero where the two are not joined.
TestProblem Inverter(int rows = 36);
// The least volume of a bridge, 3 by 1, with a limit on its compliance under each of three loads.
TestProblem TopologyBridge(int rows = 24);
// The least compliance of a beam on two supports, 2 by 1 and loaded between them, with 25%.
TestProblem Wheel(int rows = 32);
// A quarter of a square mechanism whose top moves furthest inwards as its side is pushed in, with
// 30%.
TestProblem Cruncher(int rows = 44);
// The least volume of a mast, 1 by 2, with a limit on its compliance under wind and under weight.
TestProblem Mast(int rows = 60);
// The least volume of an L-shaped bracket, with a limit on the von Mises stress of each element.
// Adjoint form only.
TestProblem LBracket(int rows = 60);

}  // namespace zetaopt::testing

#endif  // ZETAOPT_TESTS_CORE_PROBLEMS_TOPOLOGY_H_
