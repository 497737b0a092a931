// `fixed` against the paper, whose equation numbers these are.

#include <Eigen/SVD>
#include <cmath>
#include <random>

#include "core/methods/parts/zeta_direction.h"
#include "tests/core/expectations.h"
#include "tests/core/problems/cec2006.h"

namespace zetaopt::testing {
namespace {

TestProblem AsInThePaper(TestProblem test, double zeta, double step) {
  test.problem.options = {
      .method = Method::kFixed, .max_evaluations = 30000, .zeta = zeta, .step = step};
  return test;
}

// Problem (21).
TestProblem AboveALine(const Numbers& start, double zeta, double step) {
  const auto formulas = [](const Point& x) -> Point {
    return {(x[0] * x[0] + x[1] * x[1]) / 2.0, 10.0 - x[1]};
  };
  return AsInThePaper(FromFormulas(formulas, {start}), zeta, step);
}

TEST(Paper, TheTrajectoryHasTheClosedForm23) {
  const Numbers start = {12, 16};
  const double height = (start[1] + std::hypot(start[0], start[1])) / 2;
  for (const double zeta : {0.0, 0.5, 0.8}) {
    const Trace trace = RunToEnd(AboveALine(start, zeta, 2e-3));
    ASSERT_GT(trace.designs.size(), 1000);
    double worst = 0;
    for (const Numbers& x : trace.designs) {
      const double expected = 2 * height * std::pow(x[0] / start[0], 1 - zeta);
      worst = std::max(worst, std::abs((x[1] + std::hypot(x[0], x[1])) / expected - 1));
    }
    EXPECT_LT(worst, 2e-3) << "zeta " << zeta;
  }
}

TEST(Paper, TheSvdDirection16IsParallelTo20) {
  std::mt19937 random(16);
  std::normal_distribution<double> normal;
  for (const double c : {1.0, 2.0, 19.0, 199.0}) {
    const Vector a = Vector::NullaryExpr(5, [&] { return normal(random); });
    const Vector b = Vector::NullaryExpr(5, [&] { return normal(random); });
    Eigen::Matrix<double, 2, 5> sensitivities;
    sensitivities << a.normalized().transpose(), b.normalized().transpose();
    const auto svd = sensitivities.jacobiSvd(Eigen::ComputeFullU | Eigen::ComputeFullV);
    // v1 changes the objective and the barrier in opposite senses, and v2 in the same.
    Vector expected = Vector::Zero(5);
    for (int k = 0; k < 2; ++k) {
      const bool is_v2 = svd.matrixU()(0, k) * svd.matrixU()(1, k) > 0;
      expected +=
          (is_v2 ? c : 1) * svd.matrixV().col(k).dot(-a.normalized()) * svd.matrixV().col(k);
    }
    const Vector direction =
        ZetaDirection(a, b, GradientPair::Euclidean(a, b), (c - 1) / (c + 1)).normalized();
    EXPECT_NEAR(direction.dot(expected.normalized()), 1, 1e-12) << "c " << c;
  }
}

TEST(Paper, AStepThatWouldCrossABoundEndsTheRunUnsimulated) {
  TestProblem test = FromFormulas([](const Point& x) { return Point{x[0] + x[1]}; },
                                  {.start = {5, 50}, .lower = {0, 0}});
  test.problem.options = {.method = Method::kFixed, .zeta = 0.1, .step = 1};
  const Trace trace = RunToEnd(test);
  EXPECT_NE(trace.result.status, RunStatus::kLimit);
  EXPECT_GT(trace.designs.back()[0], 0);
  EXPECT_LT(trace.designs.back()[0], 1);
}

TEST(Paper, Theorem5HoldsAtTheBoundary) {
  for (const double zeta : {0.5, 0.9, 0.99}) {
    const Result result = RunToEnd(AboveALine({20, 10.5}, zeta, 5e-3)).result;
    const EvaluationRecord& last = result.best->record;
    EXPECT_EQ(result.status, RunStatus::kConverged);
    EXPECT_LT(-*last.worst_constraint, 5e-3);
    EXPECT_LE(*last.centrality, -zeta);
    EXPECT_EQ(last.zeta, zeta);
  }
}

TEST(Paper, TheMultiplierEstimateIsRightOnTheCentralPath) {
  const Result result = RunToEnd(AboveALine({0, 11.005}, 0.9, 0.01)).result;
  EXPECT_NEAR(result.best->multipliers.at(0), 10.005, 1e-9);
}

// With t = (x2 - 2)/5, the central path of (27) is x1 = 3 + 1/(t - 1). Its branch t < 1 leads to
// the optimum. The branch t > 1 is relatively convex only while (t - 1)^3 < 1/25, that is, for x1
// > 5.92.
TEST(Paper, TheTrajectoryLeavesAPathWhereItIsNotRelativelyConvex) {
  const auto formulas = [](const Point& x) -> Point {
    return {Power(x[0] - 2.0, 2) + Power(x[1] - 2.0, 2), 3.0 - x[1] - Power(x[0] - 3.0, 2) / 10.0};
  };
  TestProblem test = AsInThePaper(FromFormulas(formulas, {{12, 9}}), 0.9999, 0.02);
  test.problem.options.max_evaluations = 1000000;
  const Trace trace = RunToEnd(test);
  const auto first_left_of = [&](double x1) {
    return std::ranges::find_if(trace.designs, [=](const Numbers& x) { return x[0] < x1; }) -
           trace.designs.begin();
  };
  const auto path_height = [](double x1) { return 7 + 5 / (x1 - 3); };
  for (const double x1 : {9.0, 8.0, 7.0}) {
    EXPECT_NEAR(trace.designs.at(first_left_of(x1))[1], path_height(x1), 0.2);
    EXPECT_LT(trace.records.at(first_left_of(x1)).centrality, -0.999);
  }
  EXPECT_LT(trace.designs.at(first_left_of(4))[1], path_height(4) - 2);
  EXPECT_EQ(trace.result.status, RunStatus::kConverged);
  // Where the other branch meets the boundary.
  EXPECT_THAT(trace.result.best->x, IsNear({1.7914, 2.8539}, 0.02));
}

TEST(Paper, WithoutABarrierGradientTheStepIsSteepestDescent) {
  // Halfway between two limits their barrier gradients cancel.
  const auto formulas = [](const Point& x) -> Point {
    return {3.0 * x[0] + 4.0 * x[1], x[0] - 1.0, -x[0] - 1.0};
  };
  const Trace trace = RunToEnd(AsInThePaper(FromFormulas(formulas, {{0, 0}}), 0.9, 0.5));
  EXPECT_THAT(trace.designs.at(1), IsNear({-0.3, -0.4}, 1e-15));
  EXPECT_FALSE(trace.records[0].centrality);
}

TEST(Paper, BothDerivativeFormsGiveOneTrajectory) {
  TestProblem test = AboveALine({12, 16}, 0.8, 0.1);
  const Trace jacobian = RunToEnd(test);
  test.problem.derivative_form = DerivativeForm::kAdjoint;
  EXPECT_EQ(RunToEnd(test).designs, jacobian.designs);
}

// The paper gives no starts, so its errors can be met only in their order of magnitude.
TEST(Paper, Table1) {
  for (const CecProblem& problem : CecProblems()) {
    const double published = std::abs(problem.paper.objective / problem.optimum - 1);
    Numbers errors;
    for (const TestProblem& run : problem.Runs(DerivativeForm::kJacobian)) {
      const Trace trace = RunToEnd(AsInThePaper(run, problem.paper.zeta, problem.paper.step));
      const EvaluationRecord& best = trace.result.best->record;
      EXPECT_TRUE(best.feasible);
      errors.push_back(std::abs(*best.objective / problem.optimum - 1));
      // These starts are tens of thousands of the paper's steps from G10's optimum.
      if (problem.name != "G10") continue;
      EXPECT_EQ(trace.result.status, RunStatus::kLimit);
      EXPECT_TRUE(
          std::ranges::is_sorted(trace.records, std::greater(), &EvaluationRecord::objective));
    }
    std::ranges::sort(errors);
    if (problem.name == "G10") continue;
    EXPECT_LE(errors[2], std::max(1.25 * published, 1 - problem.paper.zeta)) << problem.name;
  }
}

TEST(Paper, WhatItDoesNotCoverIsRefused) {
  const auto refusal = [](const Problem& problem) {
    return Optimizer::Create(problem).status().ToString();
  };
  TestProblem test = AboveALine({1, 5}, 0.9, 0.1);
  const Result infeasible = RunToEnd(test).result;
  EXPECT_EQ(infeasible.status, RunStatus::kInfeasible);
  EXPECT_THAT(infeasible.message, HasSubstr("use the method `adaptive`"));

  Problem problem = test.problem;
  problem.constraints.lower = problem.constraints.upper = {0};
  EXPECT_THAT(refusal(problem), HasSubstr("equality"));
  problem = test.problem;
  problem.variables.lower = {0, 5};
  EXPECT_THAT(refusal(problem), HasSubstr("variables.start[1] on a bound"));
  problem.options.step.reset();
  EXPECT_THAT(refusal(problem), HasSubstr("options.step is missing"));
}

}  // namespace
}  // namespace zetaopt::testing
