// The client of zetaopt-server. Most programs need only Minimize():
//
//   absl::StatusOr<Result> result = client::Minimize(problem, [](const Request& request) {
//     return Simulate(request);
//   }, {.session = "wing-3"});
//
// A program that owns the loop opens a Session on a Client, and calls Ask() and Tell().
//
// Every call rides out a lost connection: it tries again, with back-off, until
// ConnectionOptions::reconnect_timeout. Errors have the codes listed in service.proto.

#ifndef ZETAOPT_CLIENT_H_
#define ZETAOPT_CLIENT_H_

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "zetaopt/connection_options.h"
#include "zetaopt/conversation.h"
#include "zetaopt/problem.h"
#include "zetaopt/result.h"

namespace zetaopt::client {

class Connection;

// A line of the history, with the time at which its values arrived.
struct HistoryEntry : EvaluationRecord {
  std::chrono::system_clock::time_point time;
};

// A session's summary. Small at any problem size.
struct SessionInfo {
  std::string name;
  // Tells this session from a deleted one of the same name.
  std::string uid;
  std::string owner;
  int64_t variable_count = 0;
  // Without its arrays.
  Problem problem;
  RunStatus status = RunStatus::kRunning;
  // Why the run stopped and what to try; empty while it runs.
  std::string message;
  int64_t evaluations = 0;
  int64_t failures = 0;
  std::optional<HistoryEntry> best;
  std::optional<HistoryEntry> latest;
  std::optional<double> optimality;
  // As in Result. List() leaves it empty.
  std::vector<ConstraintReport> active_constraints;
  std::chrono::system_clock::time_point create_time;
  std::chrono::system_clock::time_point update_time;
  // As http://HOST:PORT, where the server that answered has its dashboard. Only Get() sets it.
  std::string dashboard;
  // The fingerprint of its simulation model; empty if no client has given one.
  std::string model;
  // Whether it is stalled by failures in a row. Opening it again tries the failed designs anew.
  bool outage = false;
};

struct OpenOptions {
  // The server keeps the arrays of the best and of every k-th design only.
  std::optional<int64_t> keep_every;
  // A fingerprint of the simulation model, such as a hash of its files: at most 200 bytes. A
  // session that has another one is not resumed, and one that has none adopts it. Empty: no check.
  std::string model;
  // Continues the session from its best design if it has ended, or if the problem has other limits,
  // bounds or options. The history is kept. A session that can simply be resumed is resumed.
  bool go_on = false;
};

// One side of the conversation with the optimizer. Not thread-safe.
class Session {
 public:
  Session(Session&& other) noexcept;
  Session& operator=(Session&& other) noexcept;
  ~Session();

  // The pending request, or null once the run has stopped. Valid until the next Tell() succeeds.
  absl::StatusOr<const Request*> Ask();

  // Answers the request that Ask() returned, and returns once the answer is stored durably. After
  // an error the request stands, so a corrected answer may follow.
  absl::Status Tell(const Answer& answer);

  // Answers a request by its number, as a job does that did not ask for it itself. Only the first
  // answer to a request counts.
  absl::Status Tell(int64_t request_number, const Answer& answer);

  // As of the last call.
  const SessionInfo& info() const;
  // Whether the session existed before it was opened.
  bool resumed() const;

  // How the run stands, with the arrays of its best design.
  absl::StatusOr<Result> GetResult() const;

 private:
  friend class Client;
  class Conversation;
  Session(std::shared_ptr<Connection> connection, SessionInfo info, bool resumed);

  std::unique_ptr<Conversation> conversation_;
};

// A connection to a server, or to its replicas. Thread-safe; copies share the connection.
class Client {
 public:
  // Checks the options and reads the files that they name. The first call is what reaches out: it
  // is Unavailable if no server answers within ConnectionOptions::connect_timeout.
  static absl::StatusOr<Client> Create(ConnectionOptions options = {});

  // Creates a session, or resumes the one of that name: that sets its budget anew, lifts a
  // cancellation, and tries the designs of an outage anew. AlreadyExists if it has another problem
  // or model. An empty name gets a new, unique one.
  absl::StatusOr<Session> Open(const std::string& name, const Problem& problem,
                               std::optional<int64_t> keep_every = std::nullopt) const;
  // A template only so that Open(name, problem, {}) is not ambiguous.
  template <class = void>
  absl::StatusOr<Session> Open(const std::string& name, const Problem& problem,
                               const OpenOptions& options) const {
    return OpenWith(name, problem, options);
  }
  // Joins an existing session as it is.
  absl::StatusOr<Session> Attach(const std::string& name) const;

  absl::StatusOr<SessionInfo> Get(const std::string& name) const;
  // All that the caller may see, by name.
  absl::StatusOr<std::vector<SessionInfo>> List() const;
  absl::StatusOr<SessionInfo> Cancel(const std::string& name) const;
  absl::Status Delete(const std::string& name) const;

  absl::StatusOr<Problem> GetProblem(const std::string& name) const;
  // The evaluations with numbers above `after`, oldest first.
  absl::StatusOr<std::vector<HistoryEntry>> History(const std::string& name,
                                                    int64_t after = 0) const;
  // A stored design by its number, or the best for 0.
  absl::StatusOr<Design> GetDesign(const std::string& name, int64_t evaluation = 0) const;

  // Calls `watcher` with the history above `after` and then with each change, until the run stops
  // or `watcher` returns false. An evaluation comes again when its record has grown.
  using Watcher = std::function<bool(const SessionInfo&, const std::vector<HistoryEntry>&)>;
  absl::Status Watch(const std::string& name, const Watcher& watcher, int64_t after = 0) const;

  // Ends every call on this connection, now and later, with Cancelled. For Ctrl-C: call it from
  // another thread, not from a signal handler.
  void Interrupt() const;

 private:
  explicit Client(std::shared_ptr<Connection> connection);
  absl::StatusOr<Session> OpenWith(const std::string& name, const Problem& problem,
                                   const OpenOptions& options) const;

  std::shared_ptr<Connection> connection_;
};

struct MinimizeOptions {
  // A run of this name is resumed. Empty for a new one.
  std::string session;
  ConnectionOptions connection;
  std::optional<int64_t> keep_every;
  // Called after each answer.
  std::function<void(const SessionInfo&)> on_progress;
  // As in OpenOptions.
  std::string model;
  bool go_on = false;
};

// Computes what a request asks for. A simulation that fails is an Answer with `failure` set. An
// error, or an exception, ends Minimize() with it and leaves the session to be resumed.
using Simulation = std::function<absl::StatusOr<Answer>(const Request&)>;

// Runs the optimization to its end.
absl::StatusOr<Result> Minimize(const Problem& problem, const Simulation& simulation,
                                const MinimizeOptions& options = {});

}  // namespace zetaopt::client

#endif  // ZETAOPT_CLIENT_H_
