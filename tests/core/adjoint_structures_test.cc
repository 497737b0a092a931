// The adjoint form on structures with many constraints. docs/benchmarks.md has the peers' figures.

#include <utility>

#include "tests/core/expectations.h"
#include "tests/core/problems/structures.h"
#include "tests/core/problems/topology.h"
#include "tests/core/problems/trusses.h"

namespace zetaopt::testing {
namespace {

TestProblem WithAdjoint(TestProblem test, int64_t evaluations) {
  test.problem.derivative_form = DerivativeForm::kAdjoint;
  test.problem.options.max_evaluations = evaluations;
  return test;
}

TEST(AdjointStructures, TrussesAfter100ComeNearConlinAfter20) {
  for (const auto& [truss, conlin] :
       {std::pair{Tower(2, 4), 980.8}, std::pair{Tower(4, 6), 1422.4},
        std::pair{Girder(2, 8), 3361.2}, std::pair{Dome(2, 4), 2804.2}}) {
    EXPECT_LE(RunToEnd(WithAdjoint(truss, 100)).BestAfter(100), 1.05 * conlin) << truss.name;
  }
}

TEST(AdjointStructures, SoDoesATrussFromAnInfeasibleStart) {
  TestProblem tower = WithAdjoint(Tower(2, 4), 150);
  for (double& area : tower.problem.variables.start) area /= 20;
  const Trace trace = RunToEnd(tower);
  EXPECT_FALSE(trace.records.front().feasible);
  EXPECT_LE(trace.BestAfter(150), 1.05 * 980.8);
}

TEST(AdjointStructures, StressSheet) {
  const Trace trace = RunToEnd(WithAdjoint(Sheet(SheetLimit::kStress), 100));
  EXPECT_LE(trace.BestAfter(50), 0.2190);
  EXPECT_LE(trace.BestAfter(100), 0.2150);
}

// MMA on the normalized p-norm has 0.432, 0.351 and 0.326.
TEST(AdjointStructures, LBracket) {
  const Trace trace = RunToEnd(WithAdjoint(LBracket(), 100));
  EXPECT_LE(trace.BestAfter(25), 1.04 * 0.432);
  EXPECT_LE(trace.BestAfter(50), 1.04 * 0.351);
  EXPECT_LE(trace.BestAfter(100), 0.326);
}

// With so few rows no trial meets a limit, and the barrier must give way by itself. MMA has 0.509.
TEST(AdjointStructures, ABridgeUnderThreeLoads) {
  EXPECT_LE(RunToEnd(WithAdjoint(TopologyBridge(), 25)).BestAfter(25), 1.1 * 0.509);
}

TEST(AdjointStructures, AFullyStressedCantileverConverges) {
  const TestProblem cantilever = WithAdjoint(SteppedCantilever(200), 1000);
  const Result result = RunToEnd(cantilever).result;
  EXPECT_EQ(result.status, RunStatus::kConverged);
  EXPECT_NEAR(*result.best->record.objective / cantilever.optimum, 1, 1e-5);
}

// The sheet changes its law on the way.
TEST(AdjointStructures, ARestoredStateContinuesIdentically) {
  for (const TestProblem& test :
       {WithAdjoint(Tower(2, 4), 80), WithAdjoint(Sheet(SheetLimit::kStress), 60)}) {
    Optimizer unbroken = *Optimizer::Create(test.problem);
    Optimizer restored = *Optimizer::Create(test.problem);
    while (const Request* request = unbroken.Ask()) {
      restored = *Optimizer::Restore(test.problem, restored.Save());
      ASSERT_EQ(*restored.Ask(), *request);
      const Answer answer =
          request->number % 11 == 0 ? Answer{.failure = "no licence"} : test.Simulate(*request);
      ASSERT_EQ(*restored.Tell(answer), *unbroken.Tell(answer));
    }
    EXPECT_TRUE(restored.Save() == unbroken.Save());
  }
}

}  // namespace
}  // namespace zetaopt::testing
