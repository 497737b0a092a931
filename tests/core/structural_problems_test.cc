// The structures that the optimizer is measured on must themselves be right.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "tests/core/problems/topology.h"
#include "tests/core/problems/trusses.h"

namespace zetaopt::testing {
namespace {

std::vector<TestProblem> SmallStructures() {
  return {Tower(1, 2), Girder(1, 3),      Dome(1, 2),  TenBarTruss(), MbbBeam(4),
          Inverter(5), TopologyBridge(4), HeatSink(6), LBracket(10),  TopologyCantilever(4),
          Wheel(4),    Cruncher(5),       Mast(8)};
}

// Irregular numbers in [low, high].
Numbers Scattered(size_t count, double low, double high, double phase) {
  Numbers numbers(count);
  for (size_t k = 0; k < count; ++k)
    numbers[k] = std::lerp(low, high, std::abs(std::sin(phase * (k + 1))));
  return numbers;
}

double InnerProduct(const Numbers& a, const Numbers& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void ExpectSlopesOfTheValues(TestProblem test) {
  constexpr double kStep = 1e-5;
  const Numbers& start = test.problem.variables.start;
  const Numbers x = Scattered(start.size(), 0.3 * start[0], start[0], 1.7);
  const Numbers direction = Scattered(x.size(), -start[0], start[0], 2.9);
  const Numbers weights = Scattered(test.problem.constraints.count, -1, 2, 0.7);
  const auto moved = [&](double step) {
    Numbers y = x;
    for (size_t j = 0; j < y.size(); ++j) y[j] += step * direction[j];
    return test.values(y).value();
  };
  const Values ahead = moved(kStep);
  const Values behind = moved(-kStep);
  const double objective = (ahead.objective - behind.objective) / (2 * kStep);
  const double sum =
      (InnerProduct(weights, ahead.constraints) - InnerProduct(weights, behind.constraints)) /
      (2 * kStep);

  test.problem.derivative_form = DerivativeForm::kAdjoint;
  const Request request{.kind = RequestKind::kDerivatives, .design = x, .weights = {weights}};
  const Derivatives found = test.Simulate(request).derivatives.value();
  EXPECT_NEAR(InnerProduct(found.gradient, direction), objective, 1e-6 * std::abs(objective));
  EXPECT_NEAR(InnerProduct(found.products[0], direction), sum, 1e-6 * std::abs(sum));
}

TEST(StructuralProblems, JacobiansAndAdjointsAgreeWithDifferences) {
  for (TestProblem& test : SmallStructures()) {
    SCOPED_TRACE(test.name);
    if (test.adjoint) ExpectSlopesOfTheValues(test);
    test.adjoint = nullptr;
    if (test.derivatives) ExpectSlopesOfTheValues(test);
  }
}

TEST(StructuralProblems, StartFeasible) {
  for (const TestProblem& test : SmallStructures()) {
    const Values values = test.values(test.problem.variables.start).value();
    EXPECT_LE(std::ranges::max(values.constraints), 1e-12) << test.name;
  }
}

TEST(StructuralProblems, TheTenBarTrussHasItsPublishedOptimumOnItsLimits) {
  const TestProblem test = TenBarTruss();
  const Values values =
      test.values({30.522, 0.1, 23.200, 15.223, 0.1, 0.551, 7.457, 21.036, 21.528, 0.1}).value();
  EXPECT_NEAR(values.objective, test.optimum, 0.1);
  EXPECT_NEAR(std::ranges::max(values.constraints), 0, 1e-4);
}

}  // namespace
}  // namespace zetaopt::testing
