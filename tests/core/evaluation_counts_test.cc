// Evaluation counts are deterministic, so the figures of docs/benchmarks.md are guarded here.

#include <cmath>
#include <utility>
#include <vector>

#include "tests/core/expectations.h"
#include "tests/core/problems/cec2006.h"
#include "tests/core/problems/family.h"
#include "tests/core/problems/structures.h"

namespace zetaopt::testing {
namespace {

double RelativeError(const Trace& trace, double optimum) {
  return std::abs(*trace.result.best->record.objective / optimum - 1);
}

// Puts a problem into the form that is measured.
using Form = TestProblem (*)(const TestProblem& test);

TestProblem WithJacobian(const TestProblem& test) { return test; }

template <int kSolves>
TestProblem WithSolves(const TestProblem& given) {
  TestProblem test = given;
  test.problem.derivative_form = DerivativeForm::kAdjoint;
  test.problem.options.adjoint_solves = kSolves;
  return test;
}

void ExpectCecFigures(Form form, int least_solved, double most_evaluations, int least_converged) {
  int solved = 0;
  int converged = 0;
  double log_sum = 0;
  for (const TestProblem& run : CecRuns(DerivativeForm::kJacobian)) {
    const Trace trace = RunToEnd(form(run));
    // A search that takes over at an optimum has not started on a saddle.
    EXPECT_FALSE(Mentions(trace, "the start looks optimal")) << run.name;
    if (const auto at = trace.SolvedAt(run.optimum)) {
      ++solved;
      log_sum += std::log(*at);
    }
    if (trace.result.status == RunStatus::kConverged && RelativeError(trace, run.optimum) <= 1e-6)
      ++converged;
  }
  EXPECT_GE(solved, least_solved);
  EXPECT_LE(std::exp(log_sum / solved), most_evaluations);
  EXPECT_GE(converged, least_converged);
}

TEST(EvaluationCounts, CecInJacobianForm) { ExpectCecFigures(WithJacobian, 50, 7.8, 50); }
TEST(EvaluationCounts, CecInAdjointForm) { ExpectCecFigures(WithSolves<1>, 50, 25, 48); }
TEST(EvaluationCounts, CecWithFourAdjointSolves) { ExpectCecFigures(WithSolves<4>, 49, 12, 48); }
TEST(EvaluationCounts, CecOnTheBarrier) { ExpectCecFigures(OnTheBarrier, 50, 70, 48); }

// The mean share of the way from the start's objective to the optimum that is left.
TEST(EvaluationCounts, CecInAdjointFormHasAGoodFeasibleDesignAtAnyBudget) {
  const std::vector<TestProblem> runs = CecRuns(DerivativeForm::kAdjoint);
  // The barrier leaves 0.48, 0.23 and 0.05.
  const std::vector<std::pair<int, double>> budgets = {{10, 0.35}, {20, 0.19}, {40, 0.05}};
  Numbers left(budgets.size());
  for (TestProblem run : runs) {
    run.problem.options.max_evaluations = budgets.back().first;
    const Trace trace = RunToEnd(run);
    for (size_t k = 0; k < budgets.size(); ++k) {
      left[k] +=
          (trace.BestAfter(budgets[k].first) - run.optimum) / (trace.BestAfter(1) - run.optimum);
    }
  }
  for (size_t k = 0; k < budgets.size(); ++k) {
    EXPECT_LE(left[k] / runs.size(), budgets[k].second) << budgets[k].first;
  }
}

TEST(EvaluationCounts, CecWithSixDigitsStopsByItself) {
  for (const DerivativeForm form : {DerivativeForm::kJacobian, DerivativeForm::kAdjoint}) {
    for (const TestProblem& run : CecRuns(form)) {
      const Trace trace = RunToEnd(Rounded(run, 6));
      EXPECT_NE(trace.result.status, RunStatus::kLimit) << run.name;
      EXPECT_LE(RelativeError(trace, run.optimum), 1e-3) << run.name;
    }
  }
}

// The first seeds of those that bench/evaluations reports on.
void ExpectFamilyFigures(Form form, int least_solved) {
  constexpr int kFirstSeed = 30'000;
  int solved = 0;
  int proven_infeasible = 0;
  const auto is_solved = [form](const FamilyMember& member) {
    const Grade grade = GradeResult(member, RunToEnd(form(member.test)).result);
    EXPECT_FALSE(grade.is_false) << member.test.name;
    return grade.is_solved;
  };
  for (int k = 0; k < 200; ++k)
    solved += is_solved(MakeFamilyMember(kFirstSeed + k, DerivativeForm::kJacobian));
  for (int k = 0; k < 40; ++k)
    proven_infeasible += is_solved(MakeInfeasibleMember(kFirstSeed + k, DerivativeForm::kJacobian));
  EXPECT_GE(solved, least_solved);
  EXPECT_GE(proven_infeasible, 34);
}

TEST(EvaluationCounts, FamilyInJacobianForm) { ExpectFamilyFigures(WithJacobian, 196); }
TEST(EvaluationCounts, FamilyInAdjointForm) { ExpectFamilyFigures(WithSolves<1>, 196); }
TEST(EvaluationCounts, FamilyWithFourAdjointSolves) { ExpectFamilyFigures(WithSolves<4>, 196); }
TEST(EvaluationCounts, FamilyOnTheBarrier) { ExpectFamilyFigures(OnTheBarrier, 190); }

Trace RunFor(TestProblem test, int64_t evaluations, Method method = Method::kAdaptive) {
  test.problem.options = {.method = method, .max_evaluations = evaluations};
  return RunToEnd(test);
}

TEST(EvaluationCounts, DisplacementSheet) {
  const Trace trace = RunFor(Sheet(SheetLimit::kDisplacement), 100);
  EXPECT_LE(trace.BestAfter(25), 0.4890);
  EXPECT_LE(trace.BestAfter(100), 0.4879);
}

TEST(EvaluationCounts, StressSheet) {
  const Trace trace = RunFor(Sheet(SheetLimit::kStress), 600);
  EXPECT_LE(trace.BestAfter(600), 0.2135);
}

TEST(EvaluationCounts, NoisyGradientsOnTheDisplacementSheet) {
  for (const Method method : {Method::kAdaptive, Method::kMomentum}) {
    const TestProblem noisy = WithGradientNoise(Sheet(SheetLimit::kDisplacement), 0.01, 1);
    EXPECT_LE(RunFor(noisy, 100, method).BestAfter(100), 0.495);
  }
}

TEST(LargeEvaluationCounts, CantileverOf100000Steps) {
  const TestProblem cantilever = SteppedCantilever(100000);
  const Trace trace = RunFor(cantilever, 30);
  EXPECT_TRUE(trace.result.best->record.feasible);
  EXPECT_LE(RelativeError(trace, cantilever.optimum), 1e-4);
}

}  // namespace
}  // namespace zetaopt::testing
