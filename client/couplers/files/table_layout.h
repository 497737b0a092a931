// What the rows of a table look like, and whether a line is one of them.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_LAYOUT_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_LAYOUT_H_

#include <cstddef>
#include <string_view>
#include <vector>

#include "client/couplers/files/cells.h"

namespace zetaopt::couplers {

enum class Fit {
  // Its cells are in their places, though not each need be a number.
  kRow,
  // A row that cannot be read: it is cut off, or has cells too many.
  kSpoilt,
  // The same if it touches a row, and text otherwise.
  kSuspect,
  kText,
};

struct TableLayout {
  Notation notation;
  // The cells in a row.
  size_t width = 0;
  // Those that the study wants, from 0.
  std::vector<size_t> columns;
  // A row that shows where words stand.
  Record sample;
  // Whether the file's name says that it holds nothing but the table.
  bool fills_file = false;

  // Whether the rows start with a label, and not a number.
  bool is_labelled() const { return sample.cells.empty() || sample.cells[0].is_word(); }

  // May cut the line anew, if that makes it a row.
  Fit FitOf(Record& line) const;
};

// Whether a line could be a row when nothing is known of its table: it has values in these columns
// and, unless a delimiter parts it, is all numbers but for a label at either end.
bool LooksLikeRow(const Record& line, Separator separator, const std::vector<size_t>& columns);

size_t CountWords(const Record& line);
// Of the cells that are numbers or stand for one, the empty ones aside.
size_t CountValues(const Record& line);
// Whether a cell behind the first says that a number is missing.
bool HasPlaceholder(const Record& line);

// Whether a line starts as the header over a column of labels does, with "case" or "name".
bool HeadsLabels(const Record& line);
// Whether two lines have labels of one series, such as "LC1" and "LC2".
bool HaveLikeLabels(const Record& a, const Record& b);
// Such as "Reading input deck", which is no header, however many words it has.
bool IsSentence(std::string_view line);

// Such as "[s], [kg], [MPa]", below a header.
bool IsUnitsRow(const Record& line);
// A line drawn with dashes or the like.
bool IsRule(std::string_view line);
bool IsComment(std::string_view line);
// A solver's warning or note.
bool IsWarning(std::string_view line);
// Starts with "Total", "Mean" or the like, and so sums up the rows above.
bool IsTotal(std::string_view line);
// Starts with "Maximum" or "Minimum", and so repeats one of them.
bool IsExtreme(std::string_view line);
// Either, or another line that may close a table, such as "Elapsed time" or "Analysis complete".
bool IsFooter(std::string_view line);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_LAYOUT_H_
