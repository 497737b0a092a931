// Kinds of problem on which optimizers have failed their users.

#include <algorithm>
#include <cmath>

#include "tests/core/expectations.h"

namespace zetaopt::testing {
namespace {

class HardCase : public EveryWay {
 protected:
  // The optimum is (1/3, 8/27), with y in units of `y_unit`.
  static TestProblem Cubics(double f_unit = 1, double g_unit = 1, double y_unit = 1) {
    return Make(
        [=](const Point& x) -> Point {
          const Complex y = x[1] / y_unit;
          return {f_unit * std::sqrt(y), g_unit * (Power(2.0 * x[0], 3) - y),
                  Power(1.0 - x[0], 3) - y};
        },
        {{0.5, 5 * y_unit}, {-kNone, 0}, {kNone, 10 * y_unit}});
  }

  static TestProblem Bowl(Variables variables) {
    return Make([](const Point& x) -> Point { return {x[0] * x[0] + x[1] * x[1]}; },
                std::move(variables));
  }

  static TestProblem Parabola(double height, double bound) {
    return Make([=](const Point& x) -> Point { return {height * Power(x[0] - 1.0, 2)}; },
                {{0}, {-bound}, {bound}});
  }

  static Trace ExpectConverges(const TestProblem& test, const Numbers& optimum,
                               double tolerance = 1e-4) {
    Trace trace = RunToEnd(test);
    EXPECT_EQ(trace.result.status, RunStatus::kConverged) << trace.result.message;
    EXPECT_TRUE(trace.result.best->record.feasible);
    EXPECT_THAT(trace.result.best->x, IsNear(optimum, tolerance));
    EXPECT_LE(trace.result.optimality.value_or(1), 1e-6);
    return trace;
  }
};
INSTANTIATE_TEST_SUITE_P(, HardCase, AllWays(), WayName);

TEST_P(HardCase, UnitsDoNotChangeTheDesigns) {
  const Trace plain = ExpectConverges(Cubics(), {1.0 / 3, 8.0 / 27});
  for (const double unit : {0x1p-50, 0x1p50}) {
    EXPECT_EQ(RunToEnd(Cubics(unit, 1, 1)).designs, plain.designs);
    EXPECT_EQ(RunToEnd(Cubics(1, unit, 1)).designs, plain.designs);
    std::vector<Numbers> designs = RunToEnd(Cubics(1, 1, unit)).designs;
    for (Numbers& design : designs) design[1] /= unit;
    EXPECT_EQ(designs, plain.designs);
  }
}

TEST_P(HardCase, TheResultIsTheBestFeasibleDesignAtEveryBudget) {
  TestProblem test = Cubics();
  for (int budget = 1; budget <= 30; ++budget) {
    test.problem.options.max_evaluations = budget;
    const Trace trace = RunToEnd(test);
    const Design& best = *trace.result.best;
    EXPECT_LE(trace.result.evaluations, budget);
    EXPECT_EQ(best.x, trace.designs.at(best.record.number - 1));
    EXPECT_EQ(test.values(best.x), (Values{*best.record.objective, best.constraints}));
    EXPECT_THAT(best.constraints, ::testing::Each(::testing::Le(0)));
    EXPECT_EQ(best.record.objective, trace.BestAfter(budget));
  }
}

TEST_P(HardCase, ZeroGradients) {
  EXPECT_LE(ExpectConverges(Bowl({{0, 0}}), {0, 0}, 0).result.evaluations, 12);
  ExpectConverges(Bowl({{0, 0}, {-1, -1}, {1, 1}}), {0, 0}, 0);
}

TEST(NoisyStart, AtTheOptimumItConverges) {
  TestProblem test =
      FromFormulas([](const Point& x) -> Point { return {Power(x[0] - 1.0, 2)}; }, {{1}});
  test.derivatives = [](const Numbers& x) {
    return Derivatives{.gradient = {2 * (x[0] - 1) + 1e-8}};
  };
  const Result result = RunToEnd(test).result;
  EXPECT_EQ(result.status, RunStatus::kConverged);
  EXPECT_EQ(result.best->x, Numbers{1});
}

TEST_P(HardCase, ConstantConstraints) {
  for (const double constant : {-1.0, 0.0}) {
    ExpectConverges(Make(
                        [=](const Point& x) -> Point {
                          return {Power(x[0] - 1.0, 2), constant};
                        },
                        {{3}}),
                    {1});
  }
}

TEST_P(HardCase, StartOnABound) { ExpectConverges(Bowl({{0, 0.5}, {0, 0}, {1, 1}}), {0, 0}); }

TEST_P(HardCase, FixedVariables) {
  const Trace trace = ExpectConverges(Bowl({{0.7, 0.5}, {0, 0.5}, {1, 0.5}}), {0, 0.5}, 1e-3);
  for (const Numbers& design : trace.designs) EXPECT_EQ(design[1], 0.5);
  ExpectConverges(Bowl({{0, 0}, {1, 2}, {1, 2}}), {1, 2}, 0);
}

TEST_P(HardCase, InfeasibleStart) {
  TestProblem test = Make(
      [](const Point& x) -> Point {
        return {(x[0] * x[0] + x[1] * x[1]) / 2.0, x[1]};
      },
      {{5, 0}});
  Limit(test, {10}, {kNone});
  const Result result = ExpectConverges(test, {0, 10}, 2e-3).result;
  EXPECT_NEAR(result.best->multipliers.at(0), 10, 0.01);
  ASSERT_EQ(result.active_constraints.size(), 1);
  EXPECT_TRUE(result.active_constraints[0].is_lower);
  EXPECT_EQ(result.active_constraints[0].limit, 10);
}

TEST_P(HardCase, StartAtWhichTheViolationIsStationary) {
  const auto formulas = [](const Point& x) -> Point {
    return {Power(x[0] - 0.5, 2) + x[1] * x[1], 1.0 - x[0] * x[0] - x[1] * x[1]};
  };
  ExpectConverges(Make(formulas, {{0, 0}}), {1, 0}, 2e-3);
}

TEST_P(HardCase, NoFeasiblePoint) {
  TestProblem test = Make(
      [](const Point& x) -> Point {
        return {x[0], 1.0 - x[0], x[0]};
      },
      {{0.5}});
  test.problem.constraints.names = {"at_least_one", "at_most_zero", "c", "d"};
  test.problem.constraints.names.resize(test.problem.constraints.count);
  const Result result = RunToEnd(test).result;
  EXPECT_EQ(result.status, RunStatus::kInfeasible);
  EXPECT_THAT(result.message,
              ::testing::AllOf(HasSubstr("at_least_one"), HasSubstr("at_most_zero")));
  EXPECT_FALSE(result.best->record.feasible);
  EXPECT_LE(result.evaluations, 60);
}

TEST_P(HardCase, OptimumInsideTheFeasibleSet) {
  const auto rosenbrock = [](const Point& x) -> Point {
    return {100.0 * Power(x[1] - x[0] * x[0], 2) + Power(1.0 - x[0], 2),
            x[0] * x[0] + x[1] * x[1] - 9.0};
  };
  ExpectConverges(Make(rosenbrock, {{-1.2, 1}}), {1, 1}, 1e-3);
}

TEST_P(HardCase, WrongGradient) {
  TestProblem test = Parabola(1, 5);
  test.derivatives = Parabola(-1, 5).derivatives;
  const Result result = RunToEnd(test).result;
  EXPECT_EQ(result.status, RunStatus::kStalled);
  EXPECT_THAT(result.message, HasSubstr("gradient check"));
  EXPECT_EQ(result.best->x, Numbers{0});
  // After the estimate, the barrier tries too.
  EXPECT_LE(result.evaluations, GetParam() == Way::kAdjointEstimate ? 60 : 30);
}

TestProblem FailingAbove(TestProblem test, double edge) {
  test.values = [edge, values = test.values](const Numbers& x) {
    return x[0] > edge ? std::nullopt : values(x);
  };
  return test;
}

TEST_P(HardCase, TheSimulationFailsInARegion) {
  const Trace trace = ExpectConverges(FailingAbove(Parabola(1, 10), 1.01), {1});
  EXPECT_GT(trace.result.failures, 0);
  EXPECT_EQ(trace.result.failures,
            std::ranges::count(trace.records, Outcome::kFailed, &EvaluationRecord::outcome));
}

TEST_P(HardCase, TheSimulationFailsBeforeTheOptimum) {
  const Result result = RunToEnd(FailingAbove(Parabola(1, 10), 0.5)).result;
  EXPECT_EQ(result.status, RunStatus::kStalled);
  EXPECT_THAT(result.message, HasSubstr("fails"));
  EXPECT_THAT(result.best->x, IsNear({0.5}, 1e-3));
  EXPECT_LE(result.evaluations, 80);
}

TEST_P(HardCase, NoStepExceedsMaxMove) {
  TestProblem test = Parabola(1e6, 10);
  test.problem.options.max_move = 0.1;
  const Trace trace = ExpectConverges(test, {1});
  for (size_t k = 1; k < trace.designs.size(); ++k) {
    EXPECT_LE(trace.records[k].step, 0.1);
    EXPECT_LE(std::abs(trace.designs[k][0] - trace.designs[k - 1][0]), 0.1 + 1e-15);
  }
}

TEST_P(HardCase, Unbounded) {
  const Result result =
      RunToEnd(Make([](const Point& x) -> Point { return {x[0]}; }, {{0}})).result;
  EXPECT_EQ(result.status, RunStatus::kStalled);
  EXPECT_THAT(result.message, HasSubstr("without end"));
}

TEST_P(HardCase, HockSchittkowski71) {
  TestProblem test = Make(
      [](const Point& x) -> Point {
        return {x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], x[0] * x[1] * x[2] * x[3],
                x[0] * x[0] + x[1] * x[1] + x[2] * x[2] + x[3] * x[3]};
      },
      {{1, 5, 5, 1}, Numbers(4, 1), Numbers(4, 5)});
  Limit(test, {25, 40}, {kNone, 40});
  const Design best = *ExpectConverges(test, {1, 4.743, 3.82115, 1.379408}, 1e-3).result.best;
  EXPECT_NEAR(*best.record.objective, 17.0140173, 1.7e-5);
  EXPECT_NEAR(best.constraints[1], 40, 1e-7);
}

TEST_P(HardCase, LinearEqualitiesOfWhichOneIsRedundant) {
  TestProblem test = Make(
      [](const Point& x) -> Point {
        return {x[0] * x[0] + 2.0 * x[1] * x[1], x[0] + x[1], 2.0 * (x[0] + x[1])};
      },
      {{0, 0}});
  Limit(test, {3, 6}, {3, 6});
  ExpectConverges(test, {2, 1}, 1e-3);
}

TEST_P(HardCase, AnEqualityGivenAsTwoInequalities) {
  const auto formulas = [](const Point& x) -> Point {
    const Complex h = 0.1 * x[0] + 0.1 * x[1] - 0.3;
    return {x[0] * x[0] + 2.0 * x[1] * x[1], h, -h};
  };
  ExpectConverges(Make(formulas, {{0, 0}}), {2, 1}, 1e-3);
}

TEST_P(HardCase, MaximizingWithinTwoSidedLimits) {
  TestProblem test = Make(
      [](const Point& x) -> Point {
        return {x[0] + x[1], x[0] * x[0] + x[1] * x[1]};
      },
      {{1, 0.5}});
  test.problem.objective.maximize = true;
  Limit(test, {1}, {2});
  const Design best = *ExpectConverges(test, {1, 1}, 1e-3).result.best;
  EXPECT_NEAR(*best.record.objective, 2, 1e-5);
  EXPECT_NEAR(best.multipliers.at(0), 0.5, 1e-3);
}

}  // namespace
}  // namespace zetaopt::testing
