// The optimizer's own time per step in adjoint form, beside one pass over as many bytes.

#include <benchmark/benchmark.h>

#include <Eigen/Core>

#include "bench/measure.h"
#include "tests/server/support/valley.h"
#include "zetaopt/optimizer.h"

namespace zetaopt::bench {
namespace {

// Answers requests up to the end of the next kept design, and returns the optimizer's time for
// that one. A rejected design takes no step, and would flatter the mean.
double Evaluate(Optimizer& optimizer) {
  double milliseconds = 0;
  for (bool is_done = false; !is_done && optimizer.Ask() != nullptr;) {
    const Answer answer = test::SimulateValley(*optimizer.Ask());
    is_done = answer.derivatives.has_value();
    if (!is_done) milliseconds = 0;
    milliseconds += Milliseconds([&] { optimizer.Tell(answer).value(); });
  }
  return milliseconds;
}

void Step(benchmark::State& state, Method method) {
  const auto variables = static_cast<int>(state.range(0));
  Problem problem = test::Valley(variables, 1000);
  problem.options.method = method;
  if (method == Method::kFixed) problem.options.step = 0.1;
  Optimizer optimizer = Optimizer::Create(problem).value();
  for (int k = 0; k < kWarmUp && optimizer.Ask() != nullptr; ++k) Evaluate(optimizer);

  // A step's vectors are its state, the two bounds, and an answer's gradient, product and rows.
  size_t bytes = sizeof(double) * (4 * problem.variables.start.size() + problem.constraints.count);
  optimizer.Save([&](std::string_view piece) { bytes += piece.size(); });
  const Eigen::VectorXd stream = Eigen::VectorXd::Ones(bytes / sizeof(double));
  double streaming = 0;
  while (state.KeepRunning()) {
    if (optimizer.Ask() == nullptr) return state.SkipWithError("the run stopped early");
    state.SetIterationTime(Evaluate(optimizer) / 1000);
    streaming += Milliseconds([&] { benchmark::DoNotOptimize(stream.sum()); });
  }
  state.counters["megabytes"] = bytes / 1e6;
  state.counters["streaming_ms"] = streaming / state.iterations();
}

void AtBothSizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->Arg(kPaperVariables)->Arg(10 * kPaperVariables);
  benchmark->Iterations(kTimed)->UseManualTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(Step, adaptive, Method::kAdaptive)->Apply(AtBothSizes);
BENCHMARK_CAPTURE(Step, fixed, Method::kFixed)->Apply(AtBothSizes);

}  // namespace
}  // namespace zetaopt::bench

BENCHMARK_MAIN();
