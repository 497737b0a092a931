// One word or field of a solver's output: a number, a word, or something that only looks like one.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_CELL_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_CELL_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace re2 {
class RE2;
}

namespace zetaopt::couplers {

enum class DecimalMark { kUnknown, kPoint, kComma };

struct Cell {
  enum class Kind {
    kNumber,
    kWord,
    // Stands where a number should: ********, 1.5E, 1,5, a row that is cut off, or nothing at all.
    // It fails the evaluation only if the response depends on it.
    kBroken,
  };

  Kind kind = Kind::kWord;
  // A part of the output, which also tells the line.
  std::string_view text;
  double value = 0;
  // Why it is broken, if there is more to say than that it is no number.
  std::shared_ptr<const std::string> cause;
  // Whether it is in a row that sums up the others.
  bool is_total = false;

  bool is_number() const { return kind == Kind::kNumber; }
  bool is_word() const { return kind == Kind::kWord; }
  bool is_whole_number() const {
    return is_number() && text.find_first_not_of("-+0123456789") == text.npos;
  }
};

// A broken cell. The cause follows the quoted text in a message, and should give the remedy.
Cell BrokenCell(std::string_view text, std::string cause);

// What digits with commas, points and gaps mean under either decimal mark: "1,250" is 1250 or 1.25.
struct Readings {
  std::optional<double> with_point;
  std::optional<double> with_comma;
};
Readings ReadBothWays(std::string_view word);

// The cell of a word that should be one number. One with a comma is broken unless `mark` is known.
Cell ReadCell(std::string_view word, DecimalMark mark = DecimalMark::kUnknown);

// The finite number in a cell of `output`. Errors start with "LINE: ".
absl::StatusOr<double> NumberIn(const Cell& cell, std::string_view output);

// The line of `output`, from 1, on which `part` starts.
size_t LineNumberOf(std::string_view part, std::string_view output);

// Appends a cell, unless there are so many that memory is at risk; then throws std::length_error,
// for Picker to catch beside std::bad_alloc.
inline constexpr size_t kMostCells = 20'000'000;
void AppendCell(Cell cell, std::vector<Cell>& cells);

// Such as n/a or #DIV/0!, which mean nothing but that a number is missing.
bool IsPlaceholder(std::string_view word);
// Those, and such as "failed" or "-", which mean so only among numbers.
bool MayBePlaceholder(std::string_view word);

// Such as kg, N/mm^2 or %.
bool IsUnit(std::string_view word);

// Whether the pattern is found in the text.
bool Matches(std::string_view text, const re2::RE2& pattern);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_CELL_H_
