// Runs that are broken off, by failures in a row or by their user, and then go on.

#include <algorithm>

#include "tests/core/expectations.h"

namespace zetaopt::testing {
namespace {

class Outage : public EveryWay {
 protected:
  // The optimum is at x = y = radius / sqrt(2).
  static TestProblem Disc(double squared_radius = 2) {
    TestProblem test = Make(
        [](const Point& x) -> Point {
          return {Power(x[0] - 3.0, 4) + Power(x[1] - 3.0, 4), x[0] * x[0] + x[1] * x[1]};
        },
        {{-0.5, 0.2}, {-2, -2}, {2, 2}});
    Limit(test, {}, {squared_radius});
    return test;
  }

  // The designs that are simulated when the requests from `first` on fail, all or only those for
  // derivatives, until the run stops; after which it is taken up again.
  static std::vector<Numbers> DesignsAround(int64_t first, bool only_derivatives) {
    const TestProblem test = Disc();
    Optimizer optimizer = *Optimizer::Create(test.problem);
    std::vector<Numbers> designs;
    bool has_failed = false;
    while (const Request* request = optimizer.Ask()) {
      const bool wants_values = request->kind == RequestKind::kValues;
      const bool fails = request->number >= first && !(only_derivatives && wants_values);
      has_failed |= fails;
      if (wants_values && !has_failed) designs.push_back(request->design);
      optimizer.Tell(fails ? Answer{.failure = "no licence"} : test.Simulate(*request)).value();
    }
    EXPECT_TRUE(optimizer.result().outage);
    EXPECT_LE(optimizer.result().failures, Optimizer::kMostFailuresInARow);
    EXPECT_THAT(optimizer.result().message,
                ::testing::AllOf(HasSubstr("outage"), HasSubstr("no licence")));

    optimizer = *Optimizer::Restore(test.problem, optimizer.Save());
    EXPECT_TRUE(optimizer.RetryAfterOutage().ok());
    while (const Request* request = optimizer.Ask()) {
      if (request->kind == RequestKind::kValues) designs.push_back(request->design);
      optimizer.Tell(test.Simulate(*request)).value();
    }
    EXPECT_EQ(optimizer.result().status, RunStatus::kConverged);
    EXPECT_FALSE(optimizer.RetryAfterOutage().ok());
    return designs;
  }

  static Optimizer GoOn(const TestProblem& test, const Result& earlier) {
    return *Optimizer::GoOn(test.problem, {{.number = 500}, earlier.evaluations, 0, earlier.best});
  }
};
INSTANTIATE_TEST_SUITE_P(, Outage, AllWays(), WayName);

TEST_P(Outage, TheRunGoesOnAsIfThereHadBeenNone) {
  const std::vector<Numbers> unbroken = RunToEnd(Disc()).designs;
  for (int first = 2; first < 9; ++first) EXPECT_EQ(DesignsAround(first, false), unbroken) << first;
}

TEST_P(Outage, SoItDoesIfOnlyTheDerivativesFailed) {
  EXPECT_EQ(DesignsAround(4, true), RunToEnd(Disc()).designs);
}

TEST_P(Outage, AStoppedRunGoesOnUnderATighterLimit) {
  const Result earlier = RunToEnd(Disc()).result;
  const TestProblem tighter = Disc(2 * 0.99 * 0.99);
  Optimizer optimizer = GoOn(tighter, earlier);
  EXPECT_EQ(optimizer.Ask()->number, 501);
  EXPECT_EQ(optimizer.Ask()->kind, RequestKind::kDerivatives);
  EXPECT_EQ(optimizer.Ask()->evaluation, earlier.best->record.number);
  EXPECT_FALSE(optimizer.result().best->record.feasible);
  Trace trace{.designs = std::vector<Numbers>(earlier.evaluations)};
  Continue(tighter, optimizer, trace);
  EXPECT_EQ(trace.result.status, RunStatus::kConverged);
  EXPECT_THAT(trace.result.best->x, IsNear({0.99, 0.99}, 1e-3));
  EXPECT_THAT(trace.records.at(earlier.evaluations).reason, HasSubstr("goes on"));
}

TEST_P(Outage, ABestDesignOutsideNewBoundsIsMovedOntoThem) {
  const Result earlier = RunToEnd(Disc()).result;
  TestProblem narrower = Disc();
  narrower.problem.variables.upper[0] = 0.5;
  const Optimizer optimizer = GoOn(narrower, earlier);
  EXPECT_EQ(optimizer.Ask()->kind, RequestKind::kValues);
  EXPECT_EQ(optimizer.Ask()->design, (Numbers{0.5, earlier.best->x[1]}));
  EXPECT_FALSE(optimizer.result().best);
}

TEST(Interruption, EndsAStep) {
  const TestProblem test = FromFormulas([](const Point& x) { return Point{x[0], -x[0]}; }, {{1}});
  Optimizer optimizer = *Optimizer::Create(test.problem);
  const Answer answer{test.values({1}), test.derivatives({1})};
  EXPECT_TRUE(absl::IsCancelled(optimizer.Tell(answer, [] { return true; }).status()));
}

}  // namespace
}  // namespace zetaopt::testing
