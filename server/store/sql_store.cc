#include "server/store/sql_store.h"

#include "absl/strings/str_cat.h"
#include "proto/wire/status_macros.h"
#include "server/base/checksum.h"

namespace zetaopt::server {
namespace {

constexpr char kCountSessions[] = "SELECT count(*) FROM sessions";

absl::Status PutRecord(SqlConnection& sql, const Change& change) {
  if (!change.record) return absl::OkStatus();
  const std::string& bytes = change.record->bytes;
  return sql.Execute(
      "INSERT INTO records (uid, number, record, checksum, revision) VALUES ($1, $2, $3, $4, $5) "
      "ON CONFLICT (uid, number) DO UPDATE SET record = $3, checksum = $4, revision = $5",
      {change.session.uid, change.record->number, SqlBytes{bytes}, Checksum::Of(bytes),
       change.session.revision});
}

SessionRow ReadSessionRow(const SqlRow& row) {
  SessionRow session{.uid = std::string(row.Bytes(0)),
                     .name = std::string(row.Bytes(1)),
                     .owner = std::string(row.Bytes(2)),
                     .revision = row.Integer(3)};
  if (Checksum::Of(row.Bytes(4)) == row.Integer(5)) session.state = row.Bytes(4);
  return session;
}

}  // namespace

absl::StatusOr<std::vector<SessionRow>> SqlStore::Find(const SessionFilter& filter) {
  std::string query = "SELECT uid, name, owner, revision, state, checksum FROM sessions WHERE TRUE";
  std::vector<SqlValue> values = {filter.limit};
  const auto bind = [&](std::string_view text) {
    values.emplace_back(text);
    return absl::StrCat("$", values.size());
  };
  if (filter.name) query += " AND name = " + bind(*filter.name);
  if (filter.owner) query += " AND owner = " + bind(*filter.owner);
  if (!filter.after_name.empty()) {
    query += " AND (name, owner) > (" + bind(filter.after_name);
    query += ", " + bind(filter.after_owner) + ")";
  }
  query += " ORDER BY name, owner LIMIT $1";

  std::vector<SessionRow> rows;
  RETURN_IF_ERROR(readers().Run([&](SqlConnection& sql) {
    return sql.Query(query, values,
                     [&](const SqlRow& row) { rows.push_back(ReadSessionRow(row)); });
  }));
  return rows;
}

absl::StatusOr<int64_t> SqlStore::Count() {
  int64_t count = 0;
  RETURN_IF_ERROR(readers().Run([&](SqlConnection& sql) {
    ASSIGN_OR_RETURN(count, sql.QueryInteger(kCountSessions));
    return absl::OkStatus();
  }));
  return count;
}

absl::StatusOr<std::vector<RecordRow>> SqlStore::Records(const std::string& uid,
                                                         const RecordFilter& filter) {
  std::vector<RecordRow> records;
  absl::Status intact;
  const auto read = [&](const SqlRow& row) {
    records.push_back({row.Integer(0), std::string(row.Bytes(1))});
    if (Checksum::Of(records.back().bytes) != row.Integer(2)) {
      intact.Update(absl::DataLossError(
          absl::StrCat("the record of evaluation ", records.back().number, " is damaged")));
    }
  };
  RETURN_IF_ERROR(readers().Run([&](SqlConnection& sql) {
    return sql.Query(
        "SELECT number, record, checksum FROM records WHERE uid = $1 AND number > $2 "
        "AND revision > $3 ORDER BY number LIMIT $4",
        {uid, filter.after_number, filter.after_revision, filter.limit}, read);
  }));
  RETURN_IF_ERROR(intact);
  return records;
}

absl::Status SqlStore::InsertRows(SqlConnection& sql, const Change& change, int64_t max_sessions) {
  const SessionRow& row = change.session;
  ASSIGN_OR_RETURN(
      const int64_t inserted,
      sql.QueryInteger("INSERT INTO sessions (uid, name, owner, revision, state, checksum) "
                       "VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING revision",
                       {row.uid, row.name, row.owner, row.revision, SqlBytes{row.state.value()},
                        Checksum::Of(row.state.value())}));
  if (inserted == 0) return absl::AbortedError("the name is taken");
  ASSIGN_OR_RETURN(const int64_t count, sql.QueryInteger(kCountSessions));
  if (count > max_sessions) return absl::ResourceExhaustedError("too many sessions");
  return PutRecord(sql, change);
}

absl::Status SqlStore::UpdateRows(SqlConnection& sql, const Change& change) {
  const SessionRow& row = change.session;
  ASSIGN_OR_RETURN(
      const int64_t updated,
      sql.QueryInteger("UPDATE sessions SET revision = revision + 1, state = $3, checksum = $4 "
                       "WHERE uid = $1 AND revision = $2 RETURNING revision",
                       {row.uid, row.revision - 1, SqlBytes{row.state.value()},
                        Checksum::Of(row.state.value())}));
  if (updated == 0) return absl::AbortedError("the session has changed meanwhile");
  if (change.drop_segment) {
    RETURN_IF_ERROR(sql.Execute("DELETE FROM blobs WHERE uid = $1 AND segment = $2",
                                {row.uid, *change.drop_segment}));
  }
  for (const BlobKey& key : change.drop_blobs) {
    RETURN_IF_ERROR(sql.Execute("DELETE FROM blobs WHERE uid = $1 AND kind = $2 AND number = $3",
                                {row.uid, key.kind, key.number}));
  }
  return PutRecord(sql, change);
}

absl::Status SqlStore::DeleteRows(SqlConnection& sql, const std::string& uid) {
  // The session's row first: that waits for a change that is under way, and bars later ones.
  RETURN_IF_ERROR(sql.Execute("DELETE FROM sessions WHERE uid = $1", {uid}));
  RETURN_IF_ERROR(sql.Execute("DELETE FROM records WHERE uid = $1", {uid}));
  return sql.Execute("DELETE FROM blobs WHERE uid = $1", {uid});
}

absl::Status SqlStore::MissingBlob() { return absl::NotFoundError("an array is missing"); }

absl::Status SqlStore::CheckBlob(std::string_view bytes, int64_t checksum) {
  if (Checksum::Of(bytes) == checksum) return absl::OkStatus();
  return absl::DataLossError("an array fails its checksum");
}

}  // namespace zetaopt::server
