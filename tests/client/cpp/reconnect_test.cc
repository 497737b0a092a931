#include <atomic>
#include <future>
#include <set>

#include "tests/client/cpp/nearest_point.h"
#include "tests/support/server_process.h"
#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

// Runs the problem, with `event` in the midst of each simulation, and expects an unbroken run.
void ExpectUnbrokenRun(const client::ConnectionOptions& connection,
                       const std::function<void(int64_t request_number)>& event) {
  const Problem problem = NearestPoint(DerivativeForm::kAdjoint);
  std::vector<Request> requests;
  const absl::StatusOr<Result> result = client::Minimize(problem,
                                                         [&](const Request& request) {
                                                           requests.push_back(request);
                                                           event(request.number);
                                                           return SimulateNearestPoint(request);
                                                         },
                                                         {"wing", connection});
  const Trace expected = RunInProcess(problem);
  EXPECT_EQ(result.value(), expected.result);
  EXPECT_EQ(requests, expected.requests);
}

TEST(CppReconnect, NeitherAKillNorAStopCostsASimulation) {
  ServerProcess server;
  ExpectUnbrokenRun(Only(server.address()), [&](int64_t number) {
    if (number == 2) server.Stop();
    if (number <= 3) server.Restart();
  });
}

TEST(CppReconnect, WaitsForAServerThatIsDownAndSaysSo) {
  ServerProcess server;
  std::vector<std::string> notices;
  client::ConnectionOptions connection = Only(server.address());
  connection.on_notice = [&](const std::string& notice) {
    if (notices.empty()) server.Restart();
    notices.push_back(notice);
  };
  ExpectUnbrokenRun(connection, [&](int64_t number) {
    if (number == 3) server.Kill();
  });
  EXPECT_THAT(notices, ::testing::ElementsAre(::testing::StartsWith("waiting for the server"),
                                              ::testing::EndsWith("answers")));
}

TEST(CppReconnect, GoesOnThroughAnotherReplica) {
  const TempFolder data;
  ServerProcess second({.data = data.path()});
  second.Stop();
  ServerProcess first({.data = data.path()});
  const ReservedPort nobody;
  const std::string all = nobody.address() + ", " + first.address() + "," + second.address();
  ExpectUnbrokenRun(Only(all), [&](int64_t number) {
    if (number != 4) return;
    first.Kill();
    second.Restart();
  });
}

TEST(CppReconnect, GoesOnWithoutAStreamIfTheServerHasNoneToSpare) {
  ServerProcess server({.flags = {"--max-streams", "1"}});
  const client::Client client = client::Client::Create(Only(server.address())).value();
  client::Session holder = client.Open("holder", NearestPoint()).value();
  ASSERT_TRUE(holder.Ask().ok());
  ExpectUnbrokenRun(Only(server.address()), [](int64_t) {});
}

TEST(CppReconnect, StoresTheAnswerInHandWithoutLiftingACancellation) {
  ServerProcess server;
  const client::Client client = client::Client::Create(Only(server.address())).value();
  client::Session session = client.Open("wing", NearestPoint()).value();
  const Answer answer = SimulateNearestPoint(*session.Ask().value());
  EXPECT_EQ(client.Cancel("wing").value().status, RunStatus::kCancelled);
  server.Restart();
  EXPECT_EQ(session.Tell(answer), absl::OkStatus());
  EXPECT_EQ(session.Ask().value(), nullptr);
  EXPECT_EQ(session.info().status, RunStatus::kCancelled);
  EXPECT_EQ(session.info().evaluations, 1);
}

TEST(CppReconnect, AWatchMissesNothingAcrossARestart) {
  ServerProcess server;
  const client::Client client = client::Client::Create(Only(server.address())).value();
  std::set<int64_t> seen;
  std::atomic<bool> has_seen_any = false;
  std::future<absl::Status> watch;
  ExpectUnbrokenRun(Only(server.address()), [&](int64_t number) {
    if (number != 3) return;
    watch = std::async(std::launch::async, [&] {
      return client.Watch("wing", [&](const auto&, const auto& entries) {
        for (const client::HistoryEntry& entry : entries) seen.insert(entry.number);
        return has_seen_any = true;
      });
    });
    ASSERT_TRUE(WaitUntil([&] { return has_seen_any.load(); }));
    server.Restart();
  });
  EXPECT_EQ(watch.get(), absl::OkStatus());
  EXPECT_EQ(seen.size(), client.Get("wing").value().evaluations);
}

TEST(CppReconnect, AServerThatWasNeverThereIsAnError) {
  const ReservedPort nobody;
  client::ConnectionOptions connection = Only(nobody.address());
  connection.connect_timeout = 0.2;
  EXPECT_THAT(client::Minimize(NearestPoint(), SimulateNearestPoint, {.connection = connection}),
              Fails(absl::StatusCode::kUnavailable,
                    "cannot reach a zetaopt server at " + nobody.address()));
}

TEST(CppReconnect, AfterGivingUpTheSameAnswerMayBeToldAgain) {
  ServerProcess server;
  client::ConnectionOptions connection = Only(server.address());
  connection.reconnect_timeout = 0.2;
  client::Session session =
      client::Client::Create(connection).value().Open("", NearestPoint()).value();
  const Answer answer = SimulateNearestPoint(*session.Ask().value());
  server.Kill();
  EXPECT_THAT(session.Tell(answer), Fails(absl::StatusCode::kUnavailable, "gave up"));
  server.Restart();
  EXPECT_EQ(session.Tell(answer), absl::OkStatus());
  EXPECT_EQ(session.info().evaluations, 1);
}

}  // namespace
}  // namespace zetaopt::test
