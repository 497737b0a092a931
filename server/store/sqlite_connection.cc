#include "server/store/sqlite_connection.h"

#include <sqlite3.h>

#include <map>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "proto/wire/status_macros.h"

namespace zetaopt::server {
namespace {

class SqliteRow final : public SqlRow {
 public:
  explicit SqliteRow(sqlite3_stmt* statement) : statement_(statement) {}

  int64_t Integer(int column) const override { return sqlite3_column_int64(statement_, column); }
  std::string_view Bytes(int column) const override {
    const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return {data, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
  }

 private:
  sqlite3_stmt* statement_;
};

int Bind(sqlite3_stmt* statement, int index, const SqlValue& value) {
  // A null pointer would bind NULL.
  const auto data = [](std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); };
  if (const auto* text = std::get_if<std::string_view>(&value)) {
    return sqlite3_bind_text64(statement, index, data(*text), text->size(), nullptr, SQLITE_UTF8);
  }
  if (const auto* blob = std::get_if<SqlBytes>(&value)) {
    return sqlite3_bind_blob64(statement, index, data(blob->bytes), blob->bytes.size(), nullptr);
  }
  return sqlite3_bind_int64(statement, index, std::get<int64_t>(value));
}

class SqliteConnection final : public SqlConnection {
 public:
  ~SqliteConnection() override {
    for (const auto& [sql, statement] : prepared_) sqlite3_finalize(statement);
    sqlite3_close(database_);
  }

  absl::Status Open(const std::filesystem::path& path, SqliteSharing sharing) {
    constexpr int kFlags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    const char* vfs = sharing == SqliteSharing::kAloneWithoutLocks ? "unix-none" : nullptr;
    RETURN_IF_ERROR(Check(sqlite3_open_v2(path.c_str(), &database_, kFlags, vfs)));
    // This must come before the first read.
    if (sharing != SqliteSharing::kShared)
      RETURN_IF_ERROR(RunScript("PRAGMA locking_mode = EXCLUSIVE"));
    return RunScript(
        "PRAGMA busy_timeout = 30000; PRAGMA synchronous = FULL; PRAGMA cache_size = -1024;"
        "PRAGMA journal_size_limit = 8388608");
  }

  absl::Status Query(const std::string& sql, const std::vector<SqlValue>& values,
                     const RowReader& read) override {
    sqlite3_stmt*& statement = prepared_[sql];
    if (statement == nullptr) {
      const std::string numbered = absl::StrReplaceAll(sql, {{"$", "?"}});
      RETURN_IF_ERROR(
          Check(sqlite3_prepare_v2(database_, numbered.c_str(), -1, &statement, nullptr)));
    }
    const absl::Cleanup reset = [&] { sqlite3_reset(statement); };
    int index = 0;
    for (const SqlValue& value : values) RETURN_IF_ERROR(Check(Bind(statement, ++index, value)));
    int code = sqlite3_step(statement);
    for (; code == SQLITE_ROW; code = sqlite3_step(statement)) read(SqliteRow(statement));
    return Check(code);
  }

  absl::Status RunScript(const std::string& sql) override {
    return Check(sqlite3_exec(database_, sql.c_str(), nullptr, nullptr, nullptr));
  }

  bool IsReusable() const override { return sqlite3_get_autocommit(database_) != 0; }

 private:
  absl::Status Check(int code) const {
    if (code == SQLITE_OK || code == SQLITE_DONE) return absl::OkStatus();
    std::string message = absl::StrCat("SQLite: ", sqlite3_errmsg(database_));
    if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) return absl::DataLossError(message);
    const int cause = sqlite3_system_errno(database_);
    if ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && cause != 0) {
      absl::StrAppend(&message, " (", std::generic_category().message(cause), ")");
    }
    return absl::UnavailableError(message);
  }

  sqlite3* database_ = nullptr;
  std::map<std::string, sqlite3_stmt*> prepared_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<SqlConnection>> ConnectToSqlite(const std::filesystem::path& path,
                                                               SqliteSharing sharing) {
  auto connection = std::make_unique<SqliteConnection>();
  RETURN_IF_ERROR(connection->Open(path, sharing));
  return connection;
}

}  // namespace zetaopt::server
