// A seeded family of small convex problems with known optima, stated as carelessly as real ones:
// in mixed units, with generous bounds or none, and from starts at zero or far away.

#ifndef ZETAOPT_TESTS_CORE_PROBLEMS_FAMILY_H_
#define ZETAOPT_TESTS_CORE_PROBLEMS_FAMILY_H_

#include <cstdint>

#include "tests/core/problems/test_problem.h"

namespace zetaopt::testing {

struct FamilyMember {
  // Its name lists its traits.
  TestProblem test;
  // The objective's and each constraint's value of 1 in the problem's natural terms, in which the
  // variables, slopes and curvatures near the optimum are all about 1.
  double objective_unit = 1;
  Numbers constraint_units;
  bool is_feasible = true;
};

// A feasible problem.
FamilyMember MakeFamilyMember(uint64_t seed, DerivativeForm form);
// The same with one more limit, which contradicts another.
FamilyMember MakeInfeasibleMember(uint64_t seed, DerivativeForm form);

struct Grade {
  // The best design is within 1e-6 of its limits and within 1e-4 of the optimum, in natural terms;
  // or there is none and the run says so.
  bool is_solved = false;
  // "Converged" for a design that is not solved, or "infeasible" for a feasible problem.
  bool is_false = false;
};

Grade GradeResult(const FamilyMember& member, const Result& result);

}  // namespace zetaopt::testing

#endif  // ZETAOPT_TESTS_CORE_PROBLEMS_FAMILY_H_
