// What an evaluation costs through a real server, beside raw TCP with a synced append. All times
// leave out the simulation, and are means, so snapshots count. Prints a name and a figure a line.
//
//   zetaopt-bench-evaluation VARIABLES [PYTHON_COMMAND...]

#include <cstdio>

#include "bench/measure.h"
#include "bench/speed/raw_exchange.h"
#include "tests/server/support/valley.h"
#include "zetaopt/client.h"

namespace zetaopt::bench {
namespace {

double StepMillisecondsSoFar(const test::ServerProcess& server) {
  const std::string metrics = test::MustRun(
      {"curl", "-sS", "--noproxy", "*", "http://" + server.http_address() + "/metrics"});
  return 1000 * NumberAfter(metrics, "zetaopt_step_duration_seconds_sum");
}

// Per evaluation, in milliseconds.
struct Costs {
  double whole = 0;
  double step = 0;
  double raw = 0;
};

// Each exchange is followed by a raw one of the same sizes, so both meet the same machine and disk.
Costs MeasureExchanges(const test::ServerProcess& server, client::Session& session, int variables) {
  const size_t design_bytes = sizeof(double) * variables;
  const size_t values_bytes = sizeof(double) * (variables / 3);
  RawExchange raw;
  Costs sum;
  const Request* request = session.Ask().value();
  for (bool timing = false; request->evaluation <= kWarmUp + kTimed;) {
    if (request->evaluation > kWarmUp && !std::exchange(timing, true)) {
      sum = {.step = -StepMillisecondsSoFar(server)};
    }
    const Answer answer = test::SimulateValley(*request);
    sum.whole += Milliseconds([&] {
      if (!session.Tell(answer).ok() || (request = session.Ask().value()) == nullptr) {
        throw std::runtime_error("the run ended early");
      }
    });
    sum.raw += Milliseconds([&] {
      raw.Run(answer.values ? values_bytes : 2 * design_bytes,
              request->kind == RequestKind::kValues ? design_bytes : values_bytes);
    });
  }
  sum.step += StepMillisecondsSoFar(server);
  return {sum.whole / kTimed, sum.step / kTimed, sum.raw / kTimed};
}

void Print(const char* name, double figure) { std::printf("%s\t%g\n", name, figure); }

void Report(int variables, std::vector<std::string> python) {
  test::ServerProcess server;
  const client::Client client =
      client::Client::Create({.server = server.address(), .use_environment = false}).value();
  client::Session session = client.Open("cpp", test::Valley(variables, 1000)).value();
  const Costs costs = MeasureExchanges(server, session, variables);
  Print("evaluation, C++", costs.whole);
  Print("wire and store", costs.whole - costs.step);
  Print("raw", costs.raw);
  Print("server, MB", Megabytes(server, "VmHWM:"));
  server.Restart();
  Print("reload, ms", Milliseconds([&] { client.Attach("cpp").value().Ask().value(); }));
  Print("server on reload, MB", Megabytes(server, "VmHWM:"));
  if (python.empty()) return;
  python.push_back(std::to_string(variables));
  Print("evaluation, Python",
        std::stod(test::MustRun(python, {.environment = {{"ZETAOPT_SERVER", server.address()}}})));
}

}  // namespace
}  // namespace zetaopt::bench

int main(int argc, char** argv) {
  if (argc < 2) {
    std::fprintf(stderr, "usage: %s VARIABLES [PYTHON_COMMAND...]\n", argv[0]);
    return 2;
  }
  zetaopt::bench::Report(std::stoi(argv[1]), {argv + 2, argv + argc});
}
