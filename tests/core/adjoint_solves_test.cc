// Several adjoint solves for one design.

#include <algorithm>
#include <cmath>

#include "tests/core/expectations.h"
#include "tests/core/problems/structures.h"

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

// The nearest point to (1, ..., 1) within `constraints` ellipsoids, of which the first `active`
// matter. Each is narrowest in variables of its own.
TestProblem Ellipsoids(int variables, int constraints, int active) {
  const auto stiffness = [=](int i, int j) {
    return (1 + 0.5 * std::sin(j)) * (j % active == i % active ? 4.0 : 1.0) /
           (i < active ? variables : (3.0 + i % 5) * variables);
  };
  TestProblem test{
      .problem = {.variables = {Numbers(variables, 0.1)}, .constraints = {constraints}}};
  test.values = [=](const Numbers& x) {
    Values values{0, Numbers(constraints, -1)};
    for (int j = 0; j < variables; ++j) {
      values.objective += (x[j] - 1) * (x[j] - 1);
      for (int i = 0; i < constraints; ++i) values.constraints[i] += stiffness(i, j) * x[j] * x[j];
    }
    return values;
  };
  test.derivatives = [=](const Numbers& x) {
    Derivatives found;
    for (const double entry : x) found.gradient.push_back(2 * (entry - 1));
    for (int i = 0; i < constraints; ++i) {
      for (int j = 0; j < variables; ++j)
        found.jacobian.values.push_back(2 * stiffness(i, j) * x[j]);
    }
    return found;
  };
  return test;
}

TEST(AdjointSolvesTest, OneForEachActiveConstraintComesNearTheJacobianForm) {
  const TestProblem test = Ellipsoids(300, 40, 3);
  const Result expected = RunToEnd(test).result;
  const TestProblem few = WithSolves(test, 3);
  const Result result = RunToEnd(few).result;
  EXPECT_EQ(result.status, RunStatus::kConverged);
  EXPECT_NEAR(*result.best->record.objective / *expected.best->record.objective, 1, 1e-5);
  EXPECT_LE(result.evaluations, 1.5 * expected.evaluations);
  EXPECT_EQ(MostSetsAskedFor(few), 3);
}

bool HasRemark(const Trace& trace, const char* remark) {
  return std::ranges::any_of(trace.records, [&](const EvaluationRecord& record) {
    return record.reason.find(remark) != std::string::npos;
  });
}

TestProblem CrowdedSheet(int64_t evaluations) {
  TestProblem sheet = WithSolves(Sheet(SheetLimit::kStress), 4);
  sheet.problem.options.max_evaluations = evaluations;
  return sheet;
}

TEST(AdjointSolvesTest, FarTooFewHandOverToTheBarrierWithoutRepeatingADesign) {
  Trace trace = RunToEnd(CrowdedSheet(50));
  EXPECT_TRUE(HasRemark(trace, "too many constraints are active"));
  EXPECT_LE(trace.BestAfter(50), 0.2190);
  std::ranges::sort(trace.designs);
  EXPECT_EQ(std::ranges::adjacent_find(trace.designs), trace.designs.end());
}

TEST(AdjointSolvesTest, OnlyTheBarrierSaysInfeasible) {
  TestProblem test = WithSolves(MixedLimits(), 2);
  test.problem.constraints.upper[0] = -1;
  const Trace trace = RunToEnd(test);
  EXPECT_TRUE(HasRemark(trace, "restart on the barrier"));
  EXPECT_EQ(trace.result.status, RunStatus::kInfeasible);
}

TEST(AdjointSolvesTest, ARestoredStateContinuesIdenticallyThroughFailures) {
  for (const TestProblem& test : {WithSolves(MixedLimits(), 2), WithSolves(MixedLimits(), 3),
                                  WithSolves(Ellipsoids(120, 300, 5), 3), CrowdedSheet(10)}) {
    Optimizer unbroken = *Optimizer::Create(test.problem);
    Optimizer restored = *Optimizer::Create(test.problem);
    while (const Request* request = unbroken.Ask()) {
      if (request->number > 40) break;
      restored = *Optimizer::Restore(test.problem, restored.Save());
      ASSERT_EQ(*restored.Ask(), *request);
      const Answer answer =
          request->number % 5 == 0 ? Answer{.failure = "no licence"} : test.Simulate(*request);
      ASSERT_EQ(*restored.Tell(answer), *unbroken.Tell(answer));
    }
    EXPECT_GT(unbroken.result().failures, 1);
    EXPECT_TRUE(restored.Save() == unbroken.Save());
  }
}

TEST(AdjointSolvesTest, AfterAnOutageTheRunGoesOnAsIfThereHadBeenNone) {
  const TestProblem test = WithSolves(MixedLimits(), 2);
  const Result unbroken = RunToEnd(test).result;
  ASSERT_EQ(unbroken.status, RunStatus::kConverged);
  for (int64_t first = 3; first < 12; ++first) {
    Optimizer optimizer = *Optimizer::Create(test.problem);
    while (const Request* request = optimizer.Ask()) {
      const bool fails = request->number >= first;
      optimizer.Tell(fails ? Answer{.failure = "no licence"} : test.Simulate(*request)).value();
    }
    ASSERT_TRUE(optimizer.RetryAfterOutage().ok());
    while (const Request* request = optimizer.Ask())
      optimizer.Tell(test.Simulate(*request)).value();
    EXPECT_EQ(optimizer.result().best->x, unbroken.best->x) << first;
  }
}

TEST(AdjointSolvesTest, RefusesAnAnswerThatLacksAProduct) {
  const TestProblem test = WithSolves(MixedLimits(), 2);
  Optimizer optimizer = *Optimizer::Create(test.problem);
  optimizer.Tell(test.Simulate(*optimizer.Ask())).value();
  Answer answer = test.Simulate(*optimizer.Ask());
  answer.derivatives->products.pop_back();
  EXPECT_THAT(std::string(optimizer.Tell(answer).status().message()),
              HasSubstr("products has 1 entries, but needs 2"));
}

TEST(AdjointSolvesTest, EachProductOfAShapeIsFiltered) {
  // An octahedron is to shrink, while three of its nodes keep their distance from its centre.
  TestProblem test = FromFormulas(
      [](const Point& x) {
        Point responses(4, 0.0);
        for (int j = 0; j < 18; ++j) {
          responses[0] += Power(x[j] - (j % 7 == 0 ? 0.1 : 0.0), 2);
          if (j < 9) responses[1 + j / 3] += 0.3 - x[j] * x[j];
        }
        return responses;
      },
      {.start = {1, 0, 0, 0, 1, 0, 0, 0, 1, -1, 0, 0, 0, -1, 0, 0, 0, -1}});
  test.problem.shape.emplace().radius = 1.5;
  const Result expected = RunToEnd(test).result;
  for (const int solves : {2, 3}) {
    const Result result = RunToEnd(WithSolves(test, solves)).result;
    EXPECT_EQ(result.status, RunStatus::kConverged) << solves;
    EXPECT_NEAR(*result.best->record.objective, *expected.best->record.objective, 1e-4) << solves;
  }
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
