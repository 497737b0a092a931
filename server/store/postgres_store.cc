#include "server/store/postgres_store.h"

#include <array>

#include "proto/wire/status_macros.h"
#include "server/base/checksum.h"
#include "server/store/migration.h"
#include "server/store/postgres_connection.h"
#include "server/store/sql_store.h"

namespace zetaopt::server {
namespace {

constexpr std::array kPostgresSteps = {R"(
  CREATE TABLE sessions (
    uid text PRIMARY KEY, name text COLLATE "C" NOT NULL, owner text COLLATE "C" NOT NULL,
    revision bigint NOT NULL, checksum bigint NOT NULL, state bytea NOT NULL, UNIQUE (name, owner));
  CREATE TABLE records (
    uid text, number bigint, revision bigint NOT NULL, checksum bigint NOT NULL,
    record bytea NOT NULL, PRIMARY KEY (uid, number));
  -- A blob is a row for each part. `size` and `checksum` cover it up to the end of that part.
  CREATE TABLE blobs (
    uid text, kind bigint, number bigint, segment bigint, size bigint, checksum bigint NOT NULL,
    bytes bytea NOT NULL, PRIMARY KEY (uid, kind, number, segment, size));
  -- Floating-point numbers do not compress.
  ALTER TABLE blobs ALTER bytes SET STORAGE EXTERNAL;
  CREATE TABLE zetaopt_format AS SELECT 1::bigint AS version;
)",
                                       R"(
  -- See the same step of the SQLite store.
  UPDATE zetaopt_format SET version = 2;
)"};

constexpr int kPostgresConnections = 10;
constexpr size_t kPartBytes = size_t{1} << 20;

// Holds back other replicas' migrations and new sessions until the transaction ends.
absl::Status TakeTurn(SqlConnection& sql) {
  constexpr int64_t kLockKey = 0x7a6574616f7074;  // "zetaopt"
  return sql.Execute("SELECT pg_advisory_xact_lock($1)", {kLockKey});
}

absl::Status WriteParts(SqlConnection& sql, const std::string& uid, const Blob& blob) {
  Checksum checksum;
  int64_t size = 0;
  std::string part;
  absl::Status status;
  const auto flush = [&] {
    checksum.Add(part);
    size += std::ssize(part);
    status =
        sql.Execute("INSERT INTO blobs VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING",
                    {uid, blob.key.kind, blob.key.number, blob.segment, size, checksum.value(),
                     SqlBytes{part}});
    part.clear();
  };
  blob.write([&](std::string_view piece) {
    while (!piece.empty() && status.ok()) {
      if (part.size() == kPartBytes) flush();
      const std::string_view taken = piece.substr(0, kPartBytes - part.size());
      part += taken;
      piece.remove_prefix(taken.size());
    }
  });
  if (status.ok()) flush();
  return status;
}

class PostgresStore final : public SqlStore {
 public:
  explicit PostgresStore(const std::string& url)
      : pool_(kPostgresConnections, [url] { return ConnectToPostgres(url); }) {}

  absl::Status Prepare() {
    return pool_.Transact([](SqlConnection& sql) {
      RETURN_IF_ERROR(TakeTurn(sql));
      ASSIGN_OR_RETURN(const int64_t has_tables,
                       sql.QueryInteger("SELECT count(*) FROM pg_class WHERE relname = "
                                        "'zetaopt_format' AND pg_table_is_visible(oid)"));
      int64_t version = 0;
      if (has_tables != 0) {
        ASSIGN_OR_RETURN(version, sql.QueryInteger("SELECT version FROM zetaopt_format"));
      }
      return Migrate(sql, version, kPostgresSteps);
    });
  }

  absl::StatusOr<std::string> ReadBlob(const std::string& uid, BlobKey key) override {
    std::string bytes;
    std::optional<int64_t> checksum;
    const auto read = [&](const SqlRow& row) {
      if (!checksum) bytes.reserve(row.Integer(2));
      bytes += row.Bytes(0);
      checksum = row.Integer(1);
    };
    RETURN_IF_ERROR(pool_.Run([&](SqlConnection& sql) {
      return sql.Query(
          "SELECT bytes, checksum, sum(length(bytes)) OVER () FROM blobs "
          "WHERE uid = $1 AND kind = $2 AND number = $3 AND segment = "
          "(SELECT min(segment) FROM blobs WHERE uid = $1 AND kind = $2 AND number = $3) "
          "ORDER BY size",
          {uid, key.kind, key.number}, read);
    }));
    if (!checksum) return MissingBlob();
    RETURN_IF_ERROR(CheckBlob(bytes, *checksum));
    return bytes;
  }

  absl::Status Insert(const Change& change, int64_t max_sessions) override {
    return pool_.Transact([&](SqlConnection& sql) {
      RETURN_IF_ERROR(WriteBlobs(sql, change));
      RETURN_IF_ERROR(TakeTurn(sql));
      return InsertRows(sql, change, max_sessions);
    });
  }

  absl::Status Update(const Change& change) override {
    return pool_.Transact([&](SqlConnection& sql) {
      RETURN_IF_ERROR(UpdateRows(sql, change));
      return WriteBlobs(sql, change);
    });
  }

  absl::Status Delete(const std::string& uid) override {
    return pool_.Transact([&](SqlConnection& sql) { return DeleteRows(sql, uid); });
  }

 private:
  ConnectionPool& readers() override { return pool_; }

  static absl::Status WriteBlobs(SqlConnection& sql, const Change& change) {
    for (const Blob& blob : change.blobs)
      RETURN_IF_ERROR(WriteParts(sql, change.session.uid, blob));
    return absl::OkStatus();
  }

  ConnectionPool pool_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenPostgresStore(const std::string& url) {
  auto store = std::make_unique<PostgresStore>(url);
  RETURN_IF_ERROR(store->Prepare());
  return store;
}

}  // namespace zetaopt::server
