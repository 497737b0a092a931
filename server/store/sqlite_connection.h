#ifndef ZETAOPT_SERVER_STORE_SQLITE_CONNECTION_H_
#define ZETAOPT_SERVER_STORE_SQLITE_CONNECTION_H_

#include <filesystem>
#include <memory>

#include "server/store/sql_connection.h"

namespace zetaopt::server {

enum class SqliteSharing {
  // Many connections and processes, which share the index of the write-ahead log through a mapped
  // file. That is sound on a local disk only.
  kShared,
  // One connection, with the index in its own memory.
  kAlone,
  // The same where the file system has no locks, so that the caller must keep all others out.
  kAloneWithoutLocks,
};

// Opens the database, or makes an empty one. Each commit is synced.
absl::StatusOr<std::unique_ptr<SqlConnection>> ConnectToSqlite(
    const std::filesystem::path& path, SqliteSharing sharing = SqliteSharing::kShared);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_STORE_SQLITE_CONNECTION_H_
