// Tells whether a table goes on behind lines that are no rows. Solvers print warnings and repeat
// headers within a table, but also print one table after another, and only these signs tell which.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_GAP_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_GAP_H_

#include <cstddef>
#include <string_view>

#include "client/couplers/files/table_start.h"

namespace zetaopt::couplers {

// Watches the first column, which shows whether rows go on or start anew.
class RowCounter {
 public:
  void Add(const Record& row);
  size_t rows() const { return rows_; }

  // As iterations do, by the same step, or times by any.
  bool CountsOn(const Record& next) const;
  bool StartsAnew(const Record& next) const;

 private:
  const Cell& KeyOf(const Record& row) const;

  size_t rows_ = 0;
  Record first_;
  Record before_last_;
  Record last_;
};

enum class Sequel { kSameTable, kNewTable, kUnclear };

// What has come since a table's last row.
class TableGap {
 public:
  TableGap(const TableStart& start, const TableQuery& query) : start_(&start), query_(&query) {}

  void AddBlankLine() { is_set_off_ |= first_line_.empty(); }
  // Adds a line if it may stand within a table, as a rule, a comment, a warning or the table's own
  // header may, and returns whether it did.
  bool AddAside(const Record& line, Fit fit);
  void AddText(const Record& line);

  // Whether the line is a title like the table's own, and so ends it.
  bool IsNextTitle(std::string_view line) const;
  // Whether a row behind the gap belongs to the table. `is_alone` if no row follows it.
  Sequel SequelOf(const Record& row, bool is_alone, const RowCounter& counter) const;

  bool is_empty() const { return first_line_.empty() && !is_set_off_; }
  // Whether a blank line or a rule comes first.
  bool is_set_off() const { return is_set_off_; }
  // Whether it has more than blank lines, warnings and the header.
  bool breaks_table() const { return text_lines_ > 0 || has_rule_ || has_comment_; }
  // The line to name in a message.
  std::string_view first_line() const { return first_line_; }

 private:
  // A study that names the table's title, and not its end, counts on the next title to end it.
  bool ends_at_title() const { return query_->has_title && !query_->has_end; }
  bool IsLikeHeading(std::string_view line) const;
  bool HasHeadingOfOtherTable(bool starts_anew, const RowCounter& counter) const;

  const TableStart* start_;
  const TableQuery* query_;
  std::string_view first_line_;
  bool is_set_off_ = false;
  bool has_rule_ = false;
  bool has_comment_ = false;
  bool has_warning_ = false;
  bool has_own_header_ = false;
  // All other lines, and three kinds of them.
  size_t text_lines_ = 0;
  bool has_like_title_ = false;
  bool ends_in_other_header_ = false;
  bool has_other_rows_ = false;
};

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_GAP_H_
