// What must hold on any problem, tried on seeded random convex ones.

#include <Eigen/Core>
#include <cmath>
#include <random>

#include "tests/core/expectations.h"
#include "tests/core/problems/structures.h"
#include "tests/server/support/valley.h"

namespace zetaopt::testing {
namespace {

// Each response is a sum of weighted squares plus a linear part, and zero is strictly feasible. The
// start usually is not.
TestProblem RandomConvex(unsigned seed, int n, int m, DerivativeForm form) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  const auto draw = [&] { return uniform(random); };
  const Eigen::MatrixXd squares = Eigen::MatrixXd::NullaryExpr(m + 1, n, draw).array().abs() + 0.05;
  Eigen::MatrixXd slopes = Eigen::MatrixXd::NullaryExpr(m + 1, n, draw);
  slopes.row(0) *= 5;
  TestProblem test{.problem = {.variables = {Numbers(n), Numbers(n, -1), Numbers(n, 1)},
                               .constraints = {.count = m},
                               .derivative_form = form}};
  std::ranges::generate(test.problem.variables.start, draw);
  test.values = [=](const Numbers& x) {
    const Eigen::Map<const Eigen::VectorXd> v(x.data(), n);
    const Eigen::VectorXd all = (squares * v.cwiseAbs2() + slopes * v).array() - 1;
    return Values{all[0], {all.begin() + 1, all.end()}};
  };
  test.derivatives = [=](const Numbers& x) {
    Derivatives found;
    for (int i = 0; i <= m; ++i) {
      Numbers& row = i == 0 ? found.gradient : found.jacobian.values;
      for (int j = 0; j < n; ++j) row.push_back(2 * squares(i, j) * x[j] + slopes(i, j));
    }
    return found;
  };
  return test;
}

void ExpectKktConditions(const TestProblem& test, const Trace& trace) {
  ASSERT_EQ(trace.result.status, RunStatus::kConverged) << trace.result.message;
  for (const Numbers& design : trace.designs) {
    ASSERT_TRUE(std::ranges::all_of(design, [](double x) { return std::abs(x) <= 1; }));
  }
  const Design& best = *trace.result.best;
  const Values values = *test.values(best.x);
  Derivatives at = test.derivatives(best.x);
  const size_t n = best.x.size();
  for (size_t i = 0; i < values.constraints.size(); ++i) {
    EXPECT_LE(values.constraints[i], 0);
    EXPECT_GE(best.multipliers.at(i), 0);
    EXPECT_LE(-best.multipliers[i] * values.constraints[i], 1e-5 * std::abs(values.objective));
    for (size_t j = 0; j < n; ++j)
      at.gradient[j] += best.multipliers[i] * at.jacobian.values[i * n + j];
  }
  for (size_t j = 0; j < n; ++j) {
    EXPECT_NEAR(std::clamp(best.x[j] - at.gradient[j], -1.0, 1.0), best.x[j], 1e-2);
  }
}

void ExpectKktConditions(const TestProblem& test) { ExpectKktConditions(test, RunToEnd(test)); }

TEST(Properties, ConvergedDesignsMeetTheKktConditions) {
  for (const DerivativeForm form : {DerivativeForm::kJacobian, DerivativeForm::kAdjoint}) {
    for (int seed = 0; seed < 30; ++seed) {
      SCOPED_TRACE(seed);
      ExpectKktConditions(RandomConvex(seed, 2 + seed % 9, seed % 7, form));
    }
  }
}

TEST(Properties, SoDoThoseOfSeveralAdjointSolves) {
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    TestProblem test = RandomConvex(seed, 4 + 4 * seed, 5 + seed, DerivativeForm::kAdjoint);
    test.problem.options.adjoint_solves = 2 + seed % 3;
    ExpectKktConditions(test);
  }
}

TEST(Properties, SoDoThoseOfTheBarrier) {
  for (int seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    const TestProblem test = RandomConvex(seed, 2 + seed % 9, seed % 7, DerivativeForm::kAdjoint);
    ExpectKktConditions(test, RunToEnd(OnTheBarrier(test)));
  }
}

TEST(Properties, SoDoThoseOfTheLimitedModel) {
  ExpectKktConditions(RandomConvex(1, 150, 3, DerivativeForm::kJacobian));
}

// One problem for each kind of search.
std::vector<TestProblem> EverySearch() {
  std::vector<TestProblem> tests = {RandomConvex(3, 6, 4, DerivativeForm::kJacobian),
                                    RandomConvex(3, 6, 4, DerivativeForm::kAdjoint),
                                    SteppedCantilever(120)};
  tests.push_back(tests[1]);
  tests.back().problem.constraints.lower = {0, -kNone, -kNone, -kNone};
  tests.back().problem.constraints.upper.assign(4, 0);
  tests.push_back(OnTheBarrier(tests.back()));
  tests.push_back(OnTheBarrier(tests[1]));
  tests.push_back(tests[1]);
  tests.back().problem.options.adjoint_solves = 2;
  tests.push_back(tests[1]);
  tests.back().problem.options.method = Method::kMomentum;
  tests.push_back(tests[0]);
  tests.back().problem.variables.start.assign(6, 0);
  tests.back().problem.options = {.method = Method::kFixed, .step = 0.02};
  for (TestProblem& test : tests) test.problem.options.max_evaluations = 120;
  return tests;
}

TEST(Properties, ARestoredStateContinuesIdentically) {
  for (const TestProblem& test : EverySearch()) {
    Optimizer unbroken = *Optimizer::Create(test.problem);
    Optimizer restored = *Optimizer::Create(test.problem);
    while (const Request* request = unbroken.Ask()) {
      restored = *Optimizer::Restore(test.problem, restored.Save());
      ASSERT_EQ(*restored.Ask(), *request);
      // Failures are part of the state too.
      const Answer answer =
          request->number % 11 == 0 ? Answer{.failure = "no licence"} : test.Simulate(*request);
      ASSERT_EQ(*restored.Tell(answer), *unbroken.Tell(answer));
      ASSERT_EQ(restored.result(), unbroken.result());
    }
    EXPECT_GT(unbroken.result().evaluations, 5);
    EXPECT_EQ(Optimizer::Restore(test.problem, restored.Save())->result(), unbroken.result());
  }
}

TEST(Properties, SoDoesThatOfALargeProblemWhosePairsHaveBeenRenewed) {
  const Problem problem = test::Valley(2100, 36);
  Optimizer unbroken = *Optimizer::Create(problem);
  Optimizer restored = *Optimizer::Create(problem);
  while (const Request* request = unbroken.Ask()) {
    restored = *Optimizer::Restore(problem, restored.Save());
    const Answer answer = test::SimulateValley(*request);
    ASSERT_EQ(*restored.Tell(answer), *unbroken.Tell(answer));
  }
  EXPECT_TRUE(restored.Save() == unbroken.Save());
}

TEST(Properties, ALargerBudgetContinuesAsIfThereHadBeenNone) {
  for (const TestProblem& test : EverySearch()) {
    const Trace unbroken = RunToEnd(test);
    Optimizer optimizer = *Optimizer::Create(test.problem);
    Trace trace;
    ASSERT_TRUE(optimizer.SetMaxEvaluations(3).ok());
    Continue(test, optimizer, trace);
    EXPECT_EQ(trace.result.status, RunStatus::kLimit);
    EXPECT_EQ(optimizer.Peek()->design, unbroken.designs.at(3));
    ASSERT_TRUE(optimizer.SetMaxEvaluations(120).ok());
    Continue(test, optimizer, trace);
    EXPECT_EQ(trace.designs, unbroken.designs);
  }
}

TEST(Properties, SparseAndDenseJacobiansGiveTheSameDesigns) {
  const TestProblem dense = RandomConvex(5, 4, 3, DerivativeForm::kJacobian);
  TestProblem sparse = dense;
  // Backwards, and each entry in two halves.
  sparse.derivatives = [&](const Numbers& x) {
    Derivatives found = dense.derivatives(x);
    const Numbers values = std::exchange(found.jacobian.values, {});
    for (int k = 0; k < 24; ++k) {
      found.jacobian.columns.push_back(3 - k % 4);
      found.jacobian.values.push_back(values[k / 8 * 4 + 3 - k % 4] / 2);
    }
    found.jacobian.row_starts = {0, 8, 16, 24};
    return found;
  };
  EXPECT_EQ(RunToEnd(sparse).designs, RunToEnd(dense).designs);
}

TEST(Properties, ScreenedRowsLeadToTheSameOptimum) {
  for (int seed = 0; seed < 10; ++seed) {
    TestProblem full = RandomConvex(seed, 5, 12, DerivativeForm::kJacobian);
    full.problem.variables.start.assign(5, 0);
    TestProblem screened = full;
    screened.derivatives = [&](const Numbers& x) {
      Derivatives found = full.derivatives(x);
      const Numbers values = std::exchange(found.jacobian.values, {});
      found.jacobian.rows.emplace();
      for (int i = 0; i < 12; ++i) {
        if (full.values(x)->constraints[i] < -0.5) continue;
        found.jacobian.rows->push_back(i);
        found.jacobian.values.insert(found.jacobian.values.end(), &values[5 * i],
                                     &values[5 * i] + 5);
      }
      return found;
    };
    const Result result = RunToEnd(screened).result;
    EXPECT_EQ(result.status, RunStatus::kConverged) << seed;
    EXPECT_THAT(result.best->x, IsNear(RunToEnd(full).result.best->x, 1e-3)) << seed;
  }
}

TEST(Properties, MomentumComesCloseFromInfeasibleStarts) {
  for (int seed = 0; seed < 10; ++seed) {
    TestProblem test = RandomConvex(seed, 6, 4, DerivativeForm::kAdjoint);
    const double optimum = *RunToEnd(test).result.best->record.objective;
    test.problem.options.method = Method::kMomentum;
    EXPECT_NEAR(RunToEnd(WithGradientNoise(test, 0.01, seed)).BestAfter(1000), optimum,
                0.02 * std::abs(optimum))
        << seed;
  }
}

}  // namespace
}  // namespace zetaopt::testing
