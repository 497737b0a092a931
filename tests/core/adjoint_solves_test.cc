// Several adjoint solves for one design.

#include <algorithm>

#include "tests/core/expectations.h"

namespace zetaopt::testing {
namespace {

// Three constraints in four rows: an upper limit, two limits, and an equality.
TestProblem MixedLimits() {
  TestProblem test = FromFormulas(
      [](const Point& x) -> Point {
        return {Power(x[0] - 2.0, 2) + Power(x[1] - 3.0, 2) + Power(x[2], 4) + x[3] * x[3],
                x[0] * x[0] + x[1] * x[1], x[1] - x[2] * x[2], x[0] + x[2] + x[3]};
      },
      {.start = {0.5, 0.5, 0.5, 0.5}});
  test.problem.constraints.lower = {-kNone, -1, 2};
  test.problem.constraints.upper = {4, 1, 2};
  return test;
}

TestProblem WithSolves(TestProblem test, int solves) {
  test.problem.derivative_form = DerivativeForm::kAdjoint;
  test.problem.options.adjoint_solves = solves;
  return test;
}

// The most sets of weights in any request of a run.
size_t MostSetsAskedFor(const TestProblem& test) {
  absl::StatusOr<Optimizer> optimizer = Optimizer::Create(test.problem);
  size_t most = 0;
  while (const Request* request = optimizer->Ask()) {
    most = std::max(most, request->weights.size());
    if (!optimizer->Tell(test.Simulate(*request)).ok()) return 0;
  }
  return most;
}

TEST(AdjointSolvesTest, RefusesACountThatMakesNoSense) {
  for (const int solves : {0, -1, 10'001}) {
    EXPECT_THAT(
        std::string(
            Optimizer::Create(WithSolves(MixedLimits(), solves).problem).status().message()),
        HasSubstr("options.adjoint_solves is " + std::to_string(solves) +
                  ", but must be from 1 to 10000"));
  }
}

TEST(AdjointSolvesTest, OneForEachConstraintGivesTheDesignsOfTheJacobianForm) {
  const Trace expected = RunToEnd(MixedLimits());
  ASSERT_EQ(expected.result.status, RunStatus::kConverged);
  for (const int solves : {3, 50}) {
    const TestProblem test = WithSolves(MixedLimits(), solves);
    const Trace trace = RunToEnd(test);
    EXPECT_EQ(trace.designs, expected.designs);
    EXPECT_EQ(trace.result.best->multipliers, expected.result.best->multipliers);
    EXPECT_EQ(MostSetsAskedFor(test), 3);
  }
}

TEST(AdjointSolvesTest, ChangesNothingInJacobianFormOrForAnotherMethod) {
  TestProblem test = MixedLimits();
  test.problem.options.adjoint_solves = 2;
  EXPECT_EQ(RunToEnd(test).designs, RunToEnd(MixedLimits()).designs);

  test.problem.constraints.lower[2] = 0;
  test.problem.options.method = Method::kMomentum;
  test.problem.options.max_evaluations = 30;
  EXPECT_EQ(RunToEnd(WithSolves(test, 3)).designs, RunToEnd(WithSolves(test, 1)).designs);
  EXPECT_EQ(MostSetsAskedFor(WithSolves(test, 3)), 1);
}

TEST(AdjointSolvesTest, RefusesAStateThatWasSavedWithOtherSolves) {
  const std::string state = Optimizer::Create(WithSolves(MixedLimits(), 3).problem)->Save();
  EXPECT_TRUE(Optimizer::Restore(WithSolves(MixedLimits(), 3).problem, state).ok());
  EXPECT_THAT(
      std::string(
          Optimizer::Restore(WithSolves(MixedLimits(), 1).problem, state).status().message()),
      HasSubstr("another problem"));
}

TEST(AdjointSolvesTest, TheMemoryEstimateGrowsWithTheSolvesButIsBounded) {
  const auto bytes = [](int64_t solves) {
    return Optimizer::EstimateMemory({.variables = 144'423,
                                      .constraints = 48'141,
                                      .derivative_form = DerivativeForm::kAdjoint,
                                      .adjoint_solves = solves});
  };
  EXPECT_GT(bytes(4), bytes(1));
  EXPECT_LT(bytes(10'000), 400 << 20);
}

}  // namespace
}  // namespace zetaopt::testing
