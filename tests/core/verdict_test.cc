// "Converged" and "infeasible" must be true, whatever the units, bounds and start.

#include <algorithm>
#include <cmath>

#include "tests/core/expectations.h"

namespace zetaopt::testing {
namespace {

class Verdicts : public EveryWay {
 protected:
  static Trace ExpectOptimum(const TestProblem& test, double optimum) {
    Trace trace = RunToEnd(test);
    EXPECT_EQ(trace.result.status, RunStatus::kConverged) << trace.result.message;
    EXPECT_TRUE(trace.result.best->record.feasible);
    EXPECT_NEAR(*trace.result.best->record.objective, optimum,
                1e-5 * std::max(1.0, std::abs(optimum)));
    return trace;
  }

  // The point of a line that is nearest to the origin is (1, 1, 1).
  static TestProblem NearestOnALine(Variables variables) {
    TestProblem test = Make(
        [](const Point& x) -> Point {
          return {x[0] * x[0] + x[1] * x[1] + x[2] * x[2], x[0] + x[1] + x[2], x[0] - x[1]};
        },
        std::move(variables));
    Limit(test, {3, 0}, {3, 0});
    return test;
  }

  // A piece of a disc, whose lowest corner is (1, 1). The first variable is in `unit`.
  static TestProblem Wedge(double unit, Numbers start) {
    start[0] *= unit;
    return Make(
        [=](const Point& v) -> Point {
          const Complex x = v[0] / unit;
          return {x + v[1], x * x + v[1] * v[1] - 4.0, 1.0 - v[1], v[1] - x};
        },
        {std::move(start)});
  }
};
INSTANTIATE_TEST_SUITE_P(, Verdicts, AllWays(), WayName);

TEST_P(Verdicts, BoundsThatNeverBindDoNotChangeTheRun) {
  const Trace unbounded = ExpectOptimum(NearestOnALine({{0, 1, 2}}), 3);
  for (const double bound : {1e3, 1e6, 1e12}) {
    const Trace bounded =
        ExpectOptimum(NearestOnALine({{0, 1, 2}, Numbers(3, -bound), Numbers(3, bound)}), 3);
    EXPECT_EQ(bounded.designs, unbounded.designs) << bound;
  }
}

TEST_P(Verdicts, FarStarts) {
  for (const double far : {2e3, 1e6, 1e9}) {
    SCOPED_TRACE(far);
    ExpectOptimum(NearestOnALine({{far, 1, 2}}), 3);
    ExpectOptimum(NearestOnALine({{far, 1, 2}, Numbers(3, 0), Numbers(3, 2 * far)}), 3);
    ExpectOptimum(Wedge(1, {far, -3}), 2);
  }
}

TEST_P(Verdicts, MixedUnits) {
  for (const double unit : {1e-9, 1e-3, 1e6, 1e12}) {
    SCOPED_TRACE(unit);
    ExpectOptimum(Wedge(unit, {3, 0.2}), 2);
    ExpectOptimum(Wedge(unit, {0, 0}), 2);
  }
}

TEST_P(Verdicts, AStationaryStartThatIsNoMinimumIsLeft) {
  const Variables square{{0, 0}, {-1, -1}, {1, 1}};
  const auto of = [&](const std::function<Complex(Complex, Complex)>& objective) {
    return Make([=](const Point& x) { return Point{objective(x[0], x[1])}; }, square);
  };
  const Trace top = ExpectOptimum(of([](Complex x, Complex y) { return -x * x - y * y; }), -2);
  EXPECT_TRUE(Mentions(top, "probe"));
  ExpectOptimum(of([](Complex x, Complex y) { return x * x - 0.1 * y * y; }), -0.1);
  ExpectOptimum(of([](Complex x, Complex y) { return x * y; }), -1);
  ExpectOptimum(of([](Complex x, Complex) { return Power(x, 3); }), -1);
  ExpectOptimum(of([](Complex x, Complex) { return -Power(x, 3); }), -1);
}

TEST_P(Verdicts, SoIsOneInOtherUnits) {
  for (const double unit : {1e-3, 1e4}) {
    ExpectOptimum(Make(
                      [=](const Point& x) -> Point {
                        return {x[0] * x[0] + Power(Power(x[1] / unit, 2) - 1.0, 2)};
                      },
                      {{0, 0}}),
                  0);
  }
}

TEST_P(Verdicts, FailuresThatComeByChanceDoNotEndARun) {
  const TestProblem test = NearestOnALine({{0, 1, 2}});
  Optimizer optimizer = *Optimizer::Create(test.problem);
  int asked = 0;
  while (const Request* request = optimizer.Ask()) {
    const bool fails = request->kind == RequestKind::kDerivatives && ++asked % 5 == 0;
    optimizer.Tell(fails ? Answer{.failure = "no adjoint"} : test.Simulate(*request)).value();
  }
  EXPECT_EQ(optimizer.result().status, RunStatus::kConverged) << optimizer.result().message;
}

TEST_P(Verdicts, AGradientThatIsAlwaysZeroIsNotBelieved) {
  TestProblem test = Make([](const Point& x) { return Point{Power(x[0] - 1.0, 2)}; }, {{3}});
  test.derivatives = Make([](const Point&) { return Point{1.0}; }, {{3}}).derivatives;
  const Result result = RunToEnd(test).result;
  EXPECT_EQ(result.status, RunStatus::kStalled);
  EXPECT_THAT(result.message, HasSubstr("gradient is zero"));
}

TEST_P(Verdicts, TheStartIsTheOnlyFeasibleDesign) {
  TestProblem test = Make(
      [](const Point& x) -> Point {
        return {x[0] * x[0] + x[1] * x[1], x[0], x[1], x[0] + x[1]};
      },
      {{0, 0}});
  Limit(test, {0, 0}, {0, 0});
  EXPECT_LE(ExpectOptimum(test, 0).result.evaluations, 9);
}

TEST_P(Verdicts, ALimitThatCannotBeViolatedDoesNotBlockTheWay) {
  TestProblem line = Make(
      [](const Point& x) -> Point {
        return {-x[0] * x[0], Power(x[0] - 4.0, 2)};
      },
      {{3}, {-8}, {8}});
  Limit(line, {0}, {4});
  ExpectOptimum(line, -36);
  TestProblem two = Make(
      [](const Point& x) -> Point {
        return {-x[0], Power(x[0] - 1.0, 2), Power(x[0] - 3.0, 2)};
      },
      {{0}, {0}, {6}});
  Limit(two, {0, 0}, {kNone, kNone});
  ExpectOptimum(two, -6);
  TestProblem disc = Make(
      [](const Point& x) -> Point {
        return {-x[0] - x[1], x[0] * x[0] + x[1] * x[1]};
      },
      {{-0.5, -0.5}, {-2, -2}, {2, 2}});
  Limit(disc, {0}, {1});
  ExpectOptimum(disc, -std::sqrt(2));
}

TEST_P(Verdicts, TheMessageRanksWhatIsReallyViolated) {
  TestProblem test = Make(
      [](const Point& x) -> Point {
        return {x[0] * x[0], (x[0] - 2.0 * x[1] + x[2]) / 0.3, 1e6 * x[3], 1e-3 * x[4]};
      },
      {{0.1, 0.7, 0.3, 0.5, 0.5}, Numbers(5, -1), Numbers(5, 1)});
  Limit(test, {0, 1.1e6, 5e-3}, {0, kNone, kNone});
  test.problem.constraints.names = {"straight", "near", "far", "d", "e"};
  test.problem.constraints.names.resize(test.problem.constraints.count);
  const Result result = RunToEnd(test).result;
  EXPECT_EQ(result.status, RunStatus::kInfeasible);
  EXPECT_THAT(result.message, ::testing::EndsWith("violates far (by 0.004), near (by 100000)."));
}

TEST_P(Verdicts, InexactDerivativesDoNotMakeEqualitiesInfeasible) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    const Result result =
        RunToEnd(WithGradientNoise(NearestOnALine({{0, 1, 2}}), 0.01, seed)).result;
    EXPECT_TRUE(result.best->record.feasible) << seed << ": " << result.message;
    EXPECT_NEAR(*result.best->record.objective, 3, 0.03) << seed;
  }
}

TEST_P(Verdicts, ALimitBetweenTwoRoundedValuesIsMet) {
  for (const double limit : {1.234996, 1.235, 1.2399}) {
    TestProblem test = Make(
        [](const Point& x) -> Point {
          return {-x[0] - x[1], x[0] * x[0] + x[1] * x[1]};
        },
        {{3, 2}});
    Limit(test, {}, {limit - 0.005});
    const Result result = RunToEnd(Rounded(test, 4)).result;
    EXPECT_TRUE(result.best->record.feasible) << limit << ": " << result.message;
    EXPECT_NEAR(*result.best->record.objective, -std::sqrt(2 * limit), 0.01) << limit;
  }
}

TEST(RoundedValues, AFirstStepThatChangesNoValueIsLengthened) {
  const TestProblem test =
      FromFormulas([](const Point& x) { return Point{1.0 + Power(x[0] / 1e7 - 1.0, 2)}; }, {{0}});
  EXPECT_NEAR(*RunToEnd(Rounded(test, 6)).result.best->record.objective, 1, 1e-4);
}

TEST_P(Verdicts, AnyOneRequestForDerivativesMayFail) {
  for (const Method method : {Method::kAdaptive, Method::kMomentum}) {
    TestProblem test = Wedge(1, {3, 0.2});
    test.problem.options.method = method;
    for (int failing = 2; failing < 16; ++failing) {
      Optimizer optimizer = *Optimizer::Create(test.problem);
      int asked = 0;
      while (const Request* request = optimizer.Ask()) {
        const bool fails = request->kind == RequestKind::kDerivatives && ++asked == failing;
        optimizer.Tell(fails ? Answer{.failure = "no adjoint"} : test.Simulate(*request)).value();
      }
      const EvaluationRecord& best = optimizer.result().best->record;
      EXPECT_TRUE(best.feasible) << failing;
      EXPECT_NEAR(*best.objective, 2, method == Method::kAdaptive ? 1e-5 : 5e-2) << failing;
    }
  }
}

}  // namespace
}  // namespace zetaopt::testing
