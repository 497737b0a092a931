#include "server/store/sqlite_store.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>

#include "absl/strings/str_cat.h"
#include "proto/wire/status_macros.h"
#include "server/base/file.h"
#include "server/store/blob_log.h"
#include "server/store/data_folder.h"
#include "server/store/folder_lock.h"
#include "server/store/migration.h"
#include "server/store/spare_room.h"
#include "server/store/sql_store.h"
#include "server/store/sqlite_connection.h"

namespace zetaopt::server {
namespace {

constexpr std::array kSqliteSteps = {R"(
  CREATE TABLE sessions (
    uid TEXT PRIMARY KEY, name TEXT NOT NULL, owner TEXT NOT NULL, revision INTEGER NOT NULL,
    checksum INTEGER NOT NULL, state BLOB NOT NULL, UNIQUE (name, owner));
  CREATE TABLE records (
    uid TEXT, number INTEGER, revision INTEGER NOT NULL, checksum INTEGER NOT NULL,
    record BLOB NOT NULL, PRIMARY KEY (uid, number)) WITHOUT ROWID;
  -- `bytes` is empty if they are in the segment's log file, at `position`.
  CREATE TABLE blobs (
    uid TEXT, kind INTEGER, number INTEGER, segment INTEGER, size INTEGER NOT NULL,
    checksum INTEGER NOT NULL, position INTEGER NOT NULL, bytes BLOB NOT NULL,
    PRIMARY KEY (uid, kind, number, segment));
  -- Log files that nothing points into any more, until they are removed.
  CREATE TABLE unused_logs (name TEXT PRIMARY KEY) WITHOUT ROWID;
  PRAGMA user_version = 1;
)",
                                     R"(
  -- A session's state may now point to a later problem and to a held answer. A release that does not
  -- know those would go on with the wrong problem.
  PRAGMA user_version = 2;
)"};

constexpr int kSqliteReaders = 4;

// Reads the version from the file's header, since SQLite would write beside the file to open it.
absl::Status CheckHeader(const std::filesystem::path& database) {
  constexpr std::string_view kMagic = "SQLite format 3";
  constexpr size_t kUserVersionAt = 60;
  constexpr size_t kHeaderBytes = kUserVersionAt + 4;
  std::error_code error;
  if (!exists(database, error)) return absl::OkStatus();
  ASSIGN_OR_RETURN(const File file, File::Open(database, O_RDONLY));
  ASSIGN_OR_RETURN(const std::string header, file.Read(0, kHeaderBytes));
  if (header.size() < kHeaderBytes || !header.starts_with(kMagic)) return absl::OkStatus();
  int64_t version = 0;
  for (const unsigned char byte : header.substr(kUserVersionAt)) version = version << 8 | byte;
  return CheckFormat(version, kSqliteSteps);
}

// Moves the write-ahead log into the database, and gives its room back to the disk.
constexpr char kEmptyTheLog[] = "PRAGMA wal_checkpoint(TRUNCATE)";

// Removes a session's blobs and records with so little in the write-ahead log at a time that the
// spare room holds it. Its row stays, so that a deletion that is broken off can be repeated.
absl::Status EraseInSmallSteps(SqlConnection& sql, const std::string& uid) {
  // On a very small disk the spare room may not do for this, and yet for the deletion itself.
  sql.RunScript(kEmptyTheLog).IgnoreError();
  for (const char* erase_some :
       {"DELETE FROM blobs WHERE rowid IN (SELECT rowid FROM blobs WHERE uid = $1 LIMIT 32) "
        "RETURNING 1",
        "DELETE FROM records WHERE uid = $1 AND number IN "
        "(SELECT number FROM records WHERE uid = $1 LIMIT 256) RETURNING 1"}) {
    for (int64_t found = 1; found != 0;) {
      ASSIGN_OR_RETURN(found, sql.QueryInteger(erase_some, {uid}));
      sql.RunScript(kEmptyTheLog).IgnoreError();
    }
  }
  return absl::OkStatus();
}

absl::Status GiveBackFreePages(SqlConnection& sql) {
  // A megabyte at a time, since the pages that move pass through the write-ahead log.
  ASSIGN_OR_RETURN(int64_t pages, sql.QueryInteger("PRAGMA freelist_count"));
  for (constexpr int64_t kPagesAtOnce = 256; pages > 0; pages -= kPagesAtOnce) {
    RETURN_IF_ERROR(sql.RunScript(absl::StrCat("PRAGMA incremental_vacuum(", kPagesAtOnce, ")")));
  }
  // The file shrinks at a checkpoint. This kind waits for no reader.
  return sql.RunScript("PRAGMA wal_checkpoint(PASSIVE)");
}

class SqliteStore final : public SqlStore {
 public:
  SqliteStore(DataFolder folder, SqliteSharing sharing, std::unique_ptr<FolderLock> lock)
      : folder_(std::move(folder)),
        sharing_(sharing),
        lock_(std::move(lock)),
        spare_room_(folder_.spare_room()),
        writer_(1, [this] { return ConnectToSqlite(folder_.database(), sharing_); }),
        readers_(kSqliteReaders, [this] { return ConnectToSqlite(folder_.database()); }) {}
  // Closing the database writes to it.
  ~SqliteStore() override { lock_->Confirm().IgnoreError(); }

  absl::Status Prepare() {
    // A server that was killed has left its own, and the disk may have filled up since.
    spare_room_.Release();
    RETURN_IF_ERROR(writer_.Run([](SqlConnection& sql) {
      ASSIGN_OR_RETURN(const int64_t version, sql.QueryInteger("PRAGMA user_version"));
      RETURN_IF_ERROR(CheckFormat(version, kSqliteSteps));
      if (version == 0) RETURN_IF_ERROR(sql.RunScript("PRAGMA auto_vacuum = INCREMENTAL"));
      RETURN_IF_ERROR(sql.RunScript("PRAGMA journal_mode = WAL"));
      if (version == std::ssize(kSqliteSteps)) return absl::OkStatus();
      RETURN_IF_ERROR(sql.RunScript("BEGIN"));
      RETURN_IF_ERROR(Migrate(sql, version, kSqliteSteps));
      // The checkpoint carries the new version into the header.
      return sql.RunScript("COMMIT; PRAGMA wal_checkpoint(TRUNCATE)");
    }));
    RETURN_IF_ERROR(MakeFolder(folder_.arrays()));
    // A server that was killed may have left a commit in the page cache only. Readers will see it,
    // and a client may be told that its answer is in.
    const std::filesystem::path journal = folder_.database().string() + "-wal";
    std::error_code error;
    if (exists(journal, error)) RETURN_IF_ERROR(SyncPath(journal));
    RETURN_IF_ERROR(SyncPath(folder_.root));
    RemoveUnusedLogs().IgnoreError();
    spare_room_.Take();
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> ReadBlob(const std::string& uid, BlobKey key) override {
    std::optional<BlobEntry> entry;
    int64_t segment = 0;
    const auto read = [&](const SqlRow& row) {
      entry = {row.Integer(0), row.Integer(1), std::string(row.Bytes(2)), row.Integer(3)};
      segment = row.Integer(4);
    };
    RETURN_IF_ERROR(readers().Run([&](SqlConnection& sql) {
      return sql.Query(
          "SELECT size, checksum, bytes, position, segment FROM blobs "
          "WHERE uid = $1 AND kind = $2 AND number = $3 ORDER BY segment LIMIT 1",
          {uid, key.kind, key.number}, read);
    }));
    if (!entry) return MissingBlob();
    if (entry->in_log()) {
      ASSIGN_OR_RETURN(entry->bytes, ReadFromLog(folder_.log(uid, segment), *entry));
    }
    RETURN_IF_ERROR(CheckBlob(entry->bytes, entry->checksum));
    return std::move(entry->bytes);
  }

  absl::Status Insert(const Change& change, int64_t max_sessions) override {
    absl::Status status =
        Commit(change, [&](SqlConnection& sql) { return InsertRows(sql, change, max_sessions); });
    // After any other error the rows may be there.
    if (absl::IsAborted(status) || absl::IsResourceExhausted(status)) {
      for (const Blob& blob : change.blobs) {
        unlink(folder_.log(change.session.uid, blob.segment).c_str());
      }
    }
    return status;
  }

  absl::Status Update(const Change& change) override {
    std::vector<std::filesystem::path> unused;
    if (change.drop_segment) {
      const std::filesystem::path log = folder_.log(change.session.uid, *change.drop_segment);
      std::error_code error;
      if (exists(log, error)) unused.push_back(log);
    }
    RETURN_IF_ERROR(Commit(change, [&](SqlConnection& sql) {
      RETURN_IF_ERROR(UpdateRows(sql, change));
      return MarkUnused(sql, unused);
    }));
    if (!unused.empty()) RemoveUnusedLogs().IgnoreError();
    return absl::OkStatus();
  }

  absl::Status Delete(const std::string& uid) override {
    RETURN_IF_ERROR(lock_->Confirm());
    const std::vector<std::filesystem::path> logs = LogsOf(uid);
    const auto erase = [&](SqlConnection& sql) {
      RETURN_IF_ERROR(DeleteRows(sql, uid));
      return MarkUnused(sql, logs);
    };
    if (absl::Status status = writer_.Transact(erase); !status.ok()) {
      if (!IsOutOfRoom(status)) return status;
      spare_room_.Release();
      for (const std::filesystem::path& log : logs) unlink(log.c_str());
      RETURN_IF_ERROR(writer_.Run([&](SqlConnection& sql) { return EraseInSmallSteps(sql, uid); }));
      RETURN_IF_ERROR(writer_.Transact(erase));
    }
    RemoveUnusedLogs().IgnoreError();
    writer_.Run(GiveBackFreePages).IgnoreError();
    spare_room_.Take();
    return absl::OkStatus();
  }

 private:
  ConnectionPool& readers() override {
    return sharing_ == SqliteSharing::kShared ? readers_ : writer_;
  }

  // The logs are written first, and outside the transaction, which all sessions take in turn.
  absl::Status Commit(const Change& change, const ConnectionPool::Work& write_rows) {
    RETURN_IF_ERROR(lock_->Confirm());
    ASSIGN_OR_RETURN(const std::vector<BlobEntry> entries, AppendBlobs(folder_, change));
    return writer_.Transact([&](SqlConnection& sql) {
      RETURN_IF_ERROR(lock_->Confirm());
      RETURN_IF_ERROR(write_rows(sql));
      for (size_t i = 0; i < entries.size(); ++i) {
        const Blob& blob = change.blobs[i];
        const BlobEntry& entry = entries[i];
        RETURN_IF_ERROR(
            sql.Execute("INSERT OR REPLACE INTO blobs VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
                        {change.session.uid, blob.key.kind, blob.key.number, blob.segment,
                         entry.size, entry.checksum, entry.position, SqlBytes{entry.bytes}}));
      }
      return absl::OkStatus();
    });
  }

  std::vector<std::filesystem::path> LogsOf(const std::string& uid) const {
    std::vector<std::filesystem::path> logs;
    std::error_code error;
    for (const auto& file : std::filesystem::directory_iterator(folder_.arrays(), error)) {
      const std::string name = file.path().filename();
      if (name.starts_with(DataFolder::LogPrefix(uid))) logs.push_back(file.path());
    }
    return logs;
  }

  static absl::Status MarkUnused(SqlConnection& sql,
                                 const std::vector<std::filesystem::path>& logs) {
    for (const std::filesystem::path& log : logs) {
      const std::string name = log.filename();
      RETURN_IF_ERROR(sql.Execute("INSERT OR IGNORE INTO unused_logs VALUES ($1)", {name}));
    }
    return absl::OkStatus();
  }

  // What is left, as during a backup, goes with the next call.
  absl::Status RemoveUnusedLogs() {
    const std::lock_guard one_at_a_time(removal_mutex_);
    std::vector<std::string> names;
    RETURN_IF_ERROR(readers().Run([&](SqlConnection& sql) {
      return sql.Query("SELECT name FROM unused_logs", {},
                       [&](const SqlRow& row) { names.emplace_back(row.Bytes(0)); });
    }));
    if (names.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(File no_backup, File::Open(folder_.backup_lock(), O_RDWR | O_CREAT));
    // Elsewhere no backup runs beside a server.
    if (sharing_ == SqliteSharing::kShared) RETURN_IF_ERROR(no_backup.Lock(/*wait=*/false));
    for (const std::string& name : names) {
      unlink((folder_.arrays() / std::filesystem::path(name).filename()).c_str());
    }
    RETURN_IF_ERROR(SyncPath(folder_.arrays()));
    return writer_.Transact([&](SqlConnection& sql) {
      for (const std::string& name : names) {
        RETURN_IF_ERROR(sql.Execute("DELETE FROM unused_logs WHERE name = $1", {name}));
      }
      return absl::OkStatus();
    });
  }

  const DataFolder folder_;
  const SqliteSharing sharing_;
  const std::unique_ptr<FolderLock> lock_;
  const SpareRoom spare_room_;
  std::mutex removal_mutex_;
  ConnectionPool writer_;
  ConnectionPool readers_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenSqliteStore(const std::filesystem::path& folder) {
  RETURN_IF_ERROR(MakeFolder(folder));
  std::error_code error;
  const DataFolder data{canonical(folder, error)};
  if (error) return FileError("open", folder, error.value());
  RETURN_IF_ERROR(CheckHeader(data.database()));
  ASSIGN_OR_RETURN(const SqliteSharing sharing, FindSharing(data));
  ASSIGN_OR_RETURN(std::unique_ptr<FolderLock> lock, FolderLock::Take(data, sharing));
  auto store = std::make_unique<SqliteStore>(data, sharing, std::move(lock));
  if (const absl::Status status = store->Prepare(); !status.ok()) {
    return absl::Status(status.code(),
                        absl::StrCat(data.database().string(), ": ", status.message()));
  }
  return store;
}

}  // namespace zetaopt::server
