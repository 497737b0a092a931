// Cuts the lines of a solver's output into cells.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_CELLS_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_CELLS_H_

#include <string_view>
#include <vector>

#include "client/couplers/files/cell.h"

namespace zetaopt::couplers {

// What parts cells. The last four make fields as in CSV, which may be quoted or empty.
enum class Separator : char {
  // White space, quotes, brackets and , ; : = |
  kAny = 0,
  // A tab or several spaces, so that a label may hold single ones.
  kWideGap = 1,
  kWhiteSpace = ' ',
  kComma = ',',
  kSemicolon = ';',
  kTab = '\t',
  kBar = '|',
};

// In the order in which they are tried: a comma may also be a decimal mark.
inline constexpr Separator kDelimiters[] = {Separator::kSemicolon, Separator::kTab,
                                            Separator::kComma, Separator::kBar};

inline bool IsDelimiter(Separator separator) {
  return separator != Separator::kAny && separator != Separator::kWideGap &&
         separator != Separator::kWhiteSpace;
}

// How an output writes its numbers, as far as that is known.
struct Notation {
  Separator separator = Separator::kAny;
  DecimalMark decimal = DecimalMark::kUnknown;
};

// Cuts free text, as for Separator::kAny; the notation only settles what a comma between digits
// means. Numbers may also touch, as in 1.5E+00-2.5E+00.
std::vector<Cell> CutIntoCells(std::string_view line, Notation notation);

// A line of a table or, if a quoted field has line ends in it, several.
struct Record {
  std::string_view text;
  // Without the empty ones at the end.
  std::vector<Cell> cells;
  // With them.
  size_t fields = 0;
};

// The record that starts `text`. With a delimiter, it follows RFC 4180.
Record ReadRecord(std::string_view text, Notation notation);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_CELLS_H_
