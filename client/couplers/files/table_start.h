// Finds where a table starts, how its cells are parted, and which of them are the study's columns.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_START_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_START_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/couplers/files/table_layout.h"

namespace zetaopt::couplers {

// What a study says about a table.
struct TableQuery {
  // The columns: by their numbers, from 1, or else by their names in the header.
  std::vector<int64_t> numbers;
  std::vector<std::string> names;
  Notation notation;
  // Lines with one of these are no part of the table.
  std::vector<std::shared_ptr<const re2::RE2>> skip;
  // Whether the text starts with the line of the `after` text, and whether it ends at `until`.
  bool has_title = false;
  bool has_end = false;
  // Whether the file's name ends in .csv or .tsv.
  bool fills_file = false;
  // Whether the study takes the last number.
  bool takes_last = false;

  bool Skips(std::string_view line) const;
};

// Enough for the heading of a printed page.
inline constexpr size_t kMostHeadingLines = 6;

struct TableStart {
  TableLayout layout;
  // The last lines of text above the rows.
  std::vector<std::string_view> heading;
  // The one of them that names the columns, or empty.
  std::string_view header;
  // The line of the `after` text, or empty.
  std::string_view title;
  // All the text from the first row on.
  std::string_view rows;
  // Set if the columns can be told in more than one way, or in none.
  std::optional<Cell> doubt;

  // Whether the header and the first row may as well be two sentences.
  bool may_be_prose() const {
    return doubt || (!IsDelimiter(layout.notation.separator) &&
                     2 * CountWords(layout.sample) > layout.width);
  }
};

// The first table with the columns that the query numbers, or names.
std::optional<TableStart> FindTableByNumbers(std::string_view text, const TableQuery& query);
std::optional<TableStart> FindTableByNames(std::string_view text, const TableQuery& query);

// The names in the header of the first table, for a message.
std::vector<std::string> FindColumnNames(std::string_view text, const TableQuery& query);

// The delimiters that may part a line, in the order to try them.
std::vector<Separator> DelimitersToTry(std::string_view line, const TableQuery& query);

// A header's line without the mark that makes it a comment, as in "# time drag".
std::string_view WithoutCommentMark(std::string_view text);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_START_H_
