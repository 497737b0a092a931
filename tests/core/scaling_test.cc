// The evidence on which a verdict rests.

#include "core/methods/parts/scaling.h"

#include "tests/core/expectations.h"

namespace zetaopt {
namespace {

// f = 100 + 1/x + x has its minimum at 1, and a curvature of 2e9 at 1e-3.
TEST(Scaling, ACurvatureFromBesideAPoleIsNoEvidenceFarFromIt) {
  const StandardProblem problem{
      .start = Vector{{1e-3}}, .lower = Vector{{1e-6}}, .upper = Vector{{1e6}}};
  Domain domain(problem);
  ASSERT_EQ(domain.scale()[0], 1);
  Scaling scaling(problem, domain);
  const auto slope = [](double x) { return 1 - 1 / (x * x); };
  double x = problem.start[0];
  for (int k = 0; k < 9; ++k, x *= 2) {
    scaling.Learn(Vector{{x}}, Vector{{slope(2 * x) - slope(x)}}, 100);
  }
  const Vector gradient{{slope(x)}};
  // With the true curvature at 0.512 it is 5e-3, and with the first that was learnt 2e-7.
  EXPECT_GT(scaling.RelativeResidual({Vector{{x}}, gradient, gradient.cwiseAbs(), 100}), 1e-4);
}

}  // namespace
}  // namespace zetaopt
