// What the server's test programs share.

#ifndef ZETAOPT_TESTS_SERVER_SERVER_FIXTURE_H_
#define ZETAOPT_TESTS_SERVER_SERVER_FIXTURE_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <limits>
#include <optional>

#include "proto/wire/messages.h"
#include "proto/wire/status_macros.h"
#include "tests/server/support/api.h"
#include "tests/server/support/valley.h"
#include "tests/support/postgres_cluster.h"
#include "tests/support/server_process.h"
#include "tests/support/status_matchers.h"
#include "tests/support/wait.h"

namespace zetaopt::test {

using absl::StatusCode;
using ::testing::HasSubstr;
using ::testing::Not;

// Answers `count` requests, or all that there are, and fails at one that `run` did not have.
inline absl::Status FollowRun(const Api& api, const std::string& name, const UnbrokenRun& run,
                              int count = std::numeric_limits<int>::max()) {
  for (; count > 0; --count) {
    ASSIGN_OR_RETURN(const std::optional<Request> request, api.Ask(name));
    if (!request) break;
    if (request->number > std::ssize(run.requests) || *request != run.request(request->number)) {
      return absl::InternalError("request " + std::to_string(request->number) + " differs");
    }
    RETURN_IF_ERROR(api.Tell(name, request->number, SimulateValley(*request)).status());
  }
  return absl::OkStatus();
}

// Answers the rest, and fails unless the session ends as `run` did.
inline absl::Status FinishRun(const Api& api, const std::string& name, const UnbrokenRun& run) {
  RETURN_IF_ERROR(FollowRun(api, name, run));
  ASSIGN_OR_RETURN(const v1::Session session, api.Get(name));
  ASSIGN_OR_RETURN(const std::vector<EvaluationRecord> history, api.History(name));
  ASSIGN_OR_RETURN(const Design best, api.GetDesign(name, 0));
  if (wire::FromProto(session.status()) != run.result.status) {
    return absl::InternalError("the status differs");
  }
  if (history != run.history) return absl::InternalError("the history differs");
  return best == run.result.best ? absl::OkStatus()
                                 : absl::InternalError("the best design differs");
}

// Answers whatever is asked, to the end of the run.
inline absl::Status AnswerAll(const Api& api, const std::string& name) {
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Request> request, api.Ask(name));
    if (!request) return absl::OkStatus();
    RETURN_IF_ERROR(api.Tell(name, request->number, SimulateValley(*request)).status());
  }
}

inline bool Logged(const ServerProcess& server, const std::string& text) {
  return server.log().find(text) != std::string::npos;
}

// A real server, started on first use.
class ServerTest : public ::testing::Test {
 protected:
  ServerProcess& server() {
    if (!server_) server_.emplace(options_);
    return *server_;
  }
  const Api& api() {
    if (!api_) api_.emplace(server().address());
    return *api_;
  }
  // By SIGKILL.
  void Restart() {
    api_.reset();
    server().Restart();
  }

  ServerOptions options_;
  std::optional<PostgresCluster> postgres_;

 private:
  std::optional<ServerProcess> server_;
  std::optional<Api> api_;
};

class BothStoresTest : public ServerTest, public ::testing::WithParamInterface<std::string> {
 protected:
  BothStoresTest() {
    if (GetParam() == "Postgres") options_.flags = {"--store=" + postgres_.emplace().url()};
  }
};

#define TEST_ON_BOTH_STORES(suite)                                           \
  INSTANTIATE_TEST_SUITE_P(, suite, ::testing::Values("Sqlite", "Postgres"), \
                           [](const auto& store) { return store.param; })

}  // namespace zetaopt::test

#endif  // ZETAOPT_TESTS_SERVER_SERVER_FIXTURE_H_
