// Optimal control by the trapezoidal rule: more than a hundred variables, and a few in each row.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tests/core/expectations.h"

namespace zetaopt::testing {
namespace {

constexpr int kIntervals = 40;

struct Control {
  // The states' rates, from a node's states and then its one control.
  std::function<Point(const Complex* node)> rates;
  // A node at either end, between which the start is a straight line.
  Numbers first;
  Numbers last;
  // So many states are held at the end. All are at the beginning.
  int held_at_end;
  double least_control;
  double most_control;
};

// Minimizes the duration, which is the last variable. The nodes come before it.
TestProblem ShortestTime(const Control& control, double duration) {
  const int width = std::ssize(control.first);
  const int states = width - 1;
  Variables variables;
  const auto add = [&](double start, double lower, double upper) {
    variables.start.push_back(start);
    variables.lower.push_back(lower);
    variables.upper.push_back(upper);
  };
  for (int k = 0; k <= kIntervals; ++k) {
    for (int j = 0; j < width; ++j) {
      const double start = std::lerp(control.first[j], control.last[j], 1.0 * k / kIntervals);
      if (j == states) {
        add(start, control.least_control, control.most_control);
      } else if (k == 0 || (k == kIntervals && j < control.held_at_end)) {
        add(start, start, start);
      } else {
        add(start, -kNone, kNone);
      }
    }
  }
  add(duration, 0.5, 10);
  TestProblem test = FromFormulas(
      [rates = control.rates, width](const Point& x) {
        Point responses = {x.back()};
        for (int k = 0; k < kIntervals; ++k) {
          const Complex* node = &x[k * width];
          const Point here = rates(node);
          const Point next = rates(node + width);
          for (size_t j = 0; j < here.size(); ++j) {
            responses.push_back(node[width + j] - node[j] -
                                x.back() / (2.0 * kIntervals) * (here[j] + next[j]));
          }
        }
        return responses;
      },
      variables);
  test.problem.constraints.lower = test.problem.constraints.upper = Numbers(kIntervals * states, 0);
  return test;
}

// A bead slides 10 m across and 5 m down. On the cycloid that takes 1.8016 s.
TestProblem Brachistochrone() {
  const auto rates = [](const Complex* node) {
    const Complex speed = node[2];
    const Complex angle = node[3];
    return Point{speed * std::sin(angle), -speed * std::cos(angle), 9.80665 * std::cos(angle)};
  };
  return ShortestTime({rates, {0, 10, 0, 0.1}, {10, 5, 9.9, 1.7}, 2, 0, std::numbers::pi}, 2);
}

// A unit mass moves a unit length, from rest to rest, under at most a unit force. That takes 2. The
// acceleration's derivative by the speed is given as `error`, through the complex step.
TestProblem RestToRest(double error) {
  const auto rates = [error](const Complex* node) {
    return Point{node[1], node[2] + Complex(0, error * node[1].imag())};
  };
  return ShortestTime({rates, {0, 0, 0}, {1, 0, 0}, 2, -1, 1}, 3);
}

TEST(Collocation, ABrachistochroneTakesAFewEvaluations) {
  const Result result = RunToEnd(Brachistochrone()).result;
  EXPECT_EQ(result.status, RunStatus::kConverged);
  EXPECT_NEAR(*result.best->record.objective, 1.8016, 1e-3);
  EXPECT_LE(result.evaluations, 16);
}

// As dymos writes "no bound".
TEST(Collocation, HugeBoundsChangeNoDesign) {
  TestProblem bounded = Brachistochrone();
  std::ranges::replace(bounded.problem.variables.lower, -kNone, -1e21);
  std::ranges::replace(bounded.problem.variables.upper, kNone, 1e21);
  EXPECT_EQ(RunToEnd(bounded).designs, RunToEnd(Brachistochrone()).designs);
}

TEST(Collocation, AWrongPartialDerivativeStillLeadsToTheOptimum) {
  const Result exact = RunToEnd(RestToRest(0)).result;
  ASSERT_EQ(exact.status, RunStatus::kConverged);
  EXPECT_NEAR(*exact.best->record.objective, 2, 1e-2);

  const Trace wrong = RunToEnd(RestToRest(3));
  EXPECT_LE(wrong.SolvedAt(*exact.best->record.objective).value_or(1000), 40);
  EXPECT_NEAR(*wrong.result.best->record.objective, *exact.best->record.objective, 1e-5);
}

TEST(Collocation, ARunThatIsSavedAtEveryRequestGivesTheSameDesigns) {
  TestProblem test = RestToRest(3);
  test.problem.options.max_evaluations = 15;
  Optimizer unbroken = *Optimizer::Create(test.problem);
  Optimizer restored = *Optimizer::Create(test.problem);
  while (const Request* request = unbroken.Ask()) {
    restored = *Optimizer::Restore(test.problem, restored.Save());
    ASSERT_EQ(*restored.Ask(), *request);
    const Answer answer = test.Simulate(*request);
    ASSERT_EQ(*restored.Tell(answer), *unbroken.Tell(answer));
  }
  EXPECT_TRUE(restored.Save() == unbroken.Save());
}

}  // namespace
}  // namespace zetaopt::testing
