#ifndef ZETAOPT_SERVER_STORE_CONNECTION_POOL_H_
#define ZETAOPT_SERVER_STORE_CONNECTION_POOL_H_

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "server/store/sql_connection.h"

namespace zetaopt::server {

// Shares a few connections among many threads, and replaces those that break. While the database is
// silent, one call at a time waits for it, and the others are Unavailable at once.
class ConnectionPool {
 public:
  using Connect = std::function<absl::StatusOr<std::unique_ptr<SqlConnection>>()>;
  using Work = std::function<absl::Status(SqlConnection&)>;

  ConnectionPool(int size, Connect connect) : size_(size), connect_(std::move(connect)) {}

  absl::Status Run(const Work& work);
  // Commits if `work` succeeds, and else rolls back.
  absl::Status Transact(const Work& work);

 private:
  // Waits for a free place. Null if that has no connection yet.
  absl::StatusOr<std::unique_ptr<SqlConnection>> TakePlace();
  void ReturnPlace(std::unique_ptr<SqlConnection> connection, const absl::Status& outcome);

  std::mutex mutex_;
  std::condition_variable returned_;
  const int size_;
  int taken_places_ = 0;
  // Not OK from a time-out until the database answers again.
  absl::Status silence_;
  bool is_probing_ = false;
  std::vector<std::unique_ptr<SqlConnection>> idle_;
  const Connect connect_;
};

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_STORE_CONNECTION_POOL_H_
