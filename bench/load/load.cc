// 1,000 sessions, each with an open stream. 200 clients work on five each, without a pause, and one
// more on a session of the paper's size. It fails on any error.
//
//   zetaopt-bench-load [SECONDS [postgres]]

#include <atomic>
#include <cstdio>
#include <latch>
#include <thread>

#include "bench/measure.h"
#include "proto/wire/status_macros.h"
#include "tests/server/support/api.h"
#include "tests/server/support/valley.h"
#include "tests/support/postgres_cluster.h"

namespace zetaopt::bench {
namespace {

constexpr int kClients = 200;
constexpr int kSessionsPerClient = 5;
constexpr int kSmallVariables = 300;
constexpr int kMemorySamples = 6;

class Conversation {
 public:
  Conversation(const test::Api& api, const std::string& name, int variables)
      : stream_(api, api.Create(name, test::Valley(variables, 1'000'000)).value().session().name()),
        request_(stream_.Receive().value().value()) {}

  // Adds the time from sending an answer to holding the next request.
  absl::Status Exchange(std::vector<double>& latencies) {
    const Answer answer = test::SimulateValley(request_);
    absl::StatusOr<std::optional<Request>> next;
    latencies.push_back(Milliseconds([&] {
      stream_.Send(request_.number, answer);
      next = stream_.Receive();
    }));
    RETURN_IF_ERROR(next.status());
    if (!*next) return absl::OutOfRangeError("the run ended before the benchmark");
    if ((*next)->design.empty()) (*next)->design = std::move(request_.design);
    request_ = std::move(**next);
    return absl::OkStatus();
  }

 private:
  test::OptimizeStream stream_;
  Request request_;
};

struct Load {
  std::latch ready{kClients + 2};
  std::atomic<bool> stop = false;
  std::atomic<int> errors = 0;
};

void Work(const std::string& address, int client, Load& load, std::vector<double>& latencies) {
  const bool is_large = client == kClients;
  const test::Api api(address);
  std::vector<std::unique_ptr<Conversation>> sessions(is_large ? 1 : kSessionsPerClient);
  for (size_t i = 0; i < sessions.size(); ++i) {
    sessions[i] =
        std::make_unique<Conversation>(api, std::to_string(client) + "." + std::to_string(i),
                                       is_large ? kPaperVariables : kSmallVariables);
  }
  load.ready.arrive_and_wait();
  for (size_t turn = 0; !load.stop; ++turn) {
    if (const absl::Status status = sessions[turn % sessions.size()]->Exchange(latencies);
        !status.ok()) {
      std::fprintf(stderr, "%s\n", status.ToString().c_str());
      ++load.errors;
      return;
    }
  }
}

void PrintLatencies(const char* title, const std::vector<double>& latencies, int seconds) {
  std::printf("%s: %.0f answers a second; median %.0f ms, p99 %.0f ms, worst %.0f ms\n", title,
              static_cast<double>(latencies.size()) / seconds, Quantile(latencies, 0.5),
              Quantile(latencies, 0.99), Quantile(latencies, 1));
}

int RunLoad(int seconds, bool use_postgres) {
  std::optional<test::PostgresCluster> postgres;
  test::ServerOptions options{.flags = {"--keep-every=100"}};
  if (use_postgres) options.flags.push_back("--store=" + postgres.emplace().url());
  test::ServerProcess server(options);

  Load load;
  std::vector<std::vector<double>> latencies(kClients + 1);
  std::vector<std::thread> clients(kClients + 1);
  for (int i = 0; i <= kClients; ++i) {
    clients[i] = std::thread(Work, server.address(), i, std::ref(load), std::ref(latencies[i]));
  }
  load.ready.arrive_and_wait();
  std::printf("server memory, MB:");
  for (int sample = 0; sample < kMemorySamples; ++sample) {
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds) / kMemorySamples);
    std::printf(" %.0f", Megabytes(server, "VmRSS:"));
  }
  std::printf("\n");
  load.stop = true;
  for (std::thread& client : clients) client.join();

  std::vector<double> small;
  for (int i = 0; i < kClients; ++i)
    small.insert(small.end(), latencies[i].begin(), latencies[i].end());
  PrintLatencies("small sessions", small, seconds);
  PrintLatencies("paper-size session", latencies.back(), seconds);
  std::printf("errors: %d\n", load.errors.load());
  return load.errors == 0 ? 0 : 1;
}

}  // namespace
}  // namespace zetaopt::bench

int main(int argc, char** argv) {
  return zetaopt::bench::RunLoad(argc > 1 ? std::stoi(argv[1]) : 60,
                                 argc > 2 && std::string(argv[2]) == "postgres");
}
