#include "server/store/connection_pool.h"

#include <utility>

#include "absl/cleanup/cleanup.h"
#include "proto/wire/status_macros.h"

namespace zetaopt::server {

absl::Status ConnectionPool::Run(const Work& work) {
  ASSIGN_OR_RETURN(std::unique_ptr<SqlConnection> connection, TakePlace());
  absl::Status outcome;
  const absl::Cleanup give_back = [&] { ReturnPlace(std::move(connection), outcome); };
  outcome = [&] {
    if (!connection || !connection->IsReusable()) {
      connection.reset();
      ASSIGN_OR_RETURN(connection, connect_());
    }
    return work(*connection);
  }();
  return absl::IsDeadlineExceeded(outcome) ? absl::UnavailableError(outcome.message()) : outcome;
}

absl::Status ConnectionPool::Transact(const Work& work) {
  return Run([&](SqlConnection& sql) {
    RETURN_IF_ERROR(sql.Execute("BEGIN", {}));
    absl::Status status = work(sql);
    if (status.ok()) status = sql.Execute("COMMIT", {});
    if (!status.ok()) sql.Execute("ROLLBACK", {}).IgnoreError();
    return status;
  });
}

absl::StatusOr<std::unique_ptr<SqlConnection>> ConnectionPool::TakePlace() {
  std::unique_lock lock(mutex_);
  returned_.wait(lock, [this] { return taken_places_ < size_ || !silence_.ok(); });
  if (!silence_.ok() && (taken_places_ == size_ || std::exchange(is_probing_, true)))
    return silence_;
  ++taken_places_;
  if (idle_.empty()) return std::unique_ptr<SqlConnection>();
  std::unique_ptr<SqlConnection> connection = std::move(idle_.back());
  idle_.pop_back();
  return connection;
}

void ConnectionPool::ReturnPlace(std::unique_ptr<SqlConnection> connection,
                                 const absl::Status& outcome) {
  // One that an exception left in a transaction would hold its locks while idle.
  if (connection && !connection->IsReusable()) connection.reset();
  const std::lock_guard lock(mutex_);
  if (connection) idle_.push_back(std::move(connection));
  --taken_places_;
  is_probing_ = false;
  if (absl::IsDeadlineExceeded(outcome)) {
    silence_ = absl::UnavailableError(outcome.message());
    // If the database has moved, each of these would take another time-out.
    idle_.clear();
    returned_.notify_all();
  } else {
    silence_ = absl::OkStatus();
    returned_.notify_one();
  }
}

}  // namespace zetaopt::server
