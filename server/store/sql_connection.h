// The little of SQL that the stores need, the same for each database.

#ifndef ZETAOPT_SERVER_STORE_SQL_CONNECTION_H_
#define ZETAOPT_SERVER_STORE_SQL_CONNECTION_H_

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"

namespace zetaopt::server {

struct SqlBytes {
  std::string_view bytes;
};

// A 64-bit integer, text, or bytes.
using SqlValue = std::variant<int64_t, std::string_view, SqlBytes>;

class SqlRow {
 public:
  virtual ~SqlRow() = default;

  // Of a 64-bit column.
  virtual int64_t Integer(int column) const = 0;
  // Of a column of text or bytes. Valid as long as the row.
  virtual std::string_view Bytes(int column) const = 0;
};

// A call that the database does not answer in time is DeadlineExceeded.
class SqlConnection {
 public:
  using RowReader = std::function<void(const SqlRow&)>;

  virtual ~SqlConnection() = default;

  // Runs one statement, with `values` for $1, $2 and so on, and hands each row to `read`. Text that
  // is not the program's own goes in `values` only.
  virtual absl::Status Query(const std::string& sql, const std::vector<SqlValue>& values,
                             const RowReader& read) = 0;
  // Runs statements that have no values.
  virtual absl::Status RunScript(const std::string& sql) = 0;
  // Whether it is still connected, and in no transaction.
  virtual bool IsReusable() const = 0;

  absl::Status Execute(const std::string& sql, const std::vector<SqlValue>& values) {
    return Query(sql, values, [](const SqlRow&) {});
  }

  // The first column of the last row, or 0 if there is no row.
  absl::StatusOr<int64_t> QueryInteger(const std::string& sql,
                                       const std::vector<SqlValue>& values = {}) {
    int64_t result = 0;
    absl::Status status = Query(sql, values, [&](const SqlRow& row) { result = row.Integer(0); });
    if (!status.ok()) return status;
    return result;
  }
};

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_STORE_SQL_CONNECTION_H_
