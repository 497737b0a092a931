// Evaluation counts are deterministic, so the figures of docs/benchmarks.md are guarded here.

#include <cmath>

#include "tests/core/expectations.h"
#include "tests/core/problems/cec2006.h"
#include "tests/core/problems/family.h"
#include "tests/core/problems/structures.h"

namespace zetaopt::testing {
namespace {

double RelativeError(const Trace& trace, double optimum) {
  return std::abs(*trace.result.best->record.objective / optimum - 1);
}

void ExpectCecFigures(DerivativeForm form, double most_evaluations, int least_converged) {
  int solved = 0;
  int converged = 0;
  double log_sum = 0;
  for (const TestProblem& run : CecRuns(form)) {
    const Trace trace = RunToEnd(run);
    if (const auto at = trace.SolvedAt(run.optimum)) {
      ++solved;
      log_sum += std::log(*at);
    }
    if (trace.result.status == RunStatus::kConverged && RelativeError(trace, run.optimum) <= 1e-6)
      ++converged;
  }
  EXPECT_EQ(solved, 50);
  EXPECT_LE(std::exp(log_sum / solved), most_evaluations);
  EXPECT_GE(converged, least_converged);
}

TEST(EvaluationCounts, CecInJacobianForm) { ExpectCecFigures(DerivativeForm::kJacobian, 7.8, 50); }
TEST(EvaluationCounts, CecInAdjointForm) { ExpectCecFigures(DerivativeForm::kAdjoint, 70, 48); }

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
void ExpectFamilyFigures(DerivativeForm form, int least_solved) {
  constexpr int kFirstSeed = 30'000;
  int solved = 0;
  int proven_infeasible = 0;
  const auto is_solved = [](const FamilyMember& member) {
    const Grade grade = GradeResult(member, RunToEnd(member.test).result);
    EXPECT_FALSE(grade.is_false) << member.test.name;
    return grade.is_solved;
  };
  for (int k = 0; k < 200; ++k) solved += is_solved(MakeFamilyMember(kFirstSeed + k, form));
  for (int k = 0; k < 40; ++k)
    proven_infeasible += is_solved(MakeInfeasibleMember(kFirstSeed + k, form));
  EXPECT_GE(solved, least_solved);
  EXPECT_GE(proven_infeasible, 34);
}

TEST(EvaluationCounts, FamilyInJacobianForm) {
  ExpectFamilyFigures(DerivativeForm::kJacobian, 196);
}
TEST(EvaluationCounts, FamilyInAdjointForm) { ExpectFamilyFigures(DerivativeForm::kAdjoint, 190); }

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
  EXPECT_LE(trace.BestAfter(100), 0.220);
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
