// Finds numbers in text that is neither a table nor JSON. Each function appends to `found`.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_FREE_TEXT_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_FREE_TEXT_H_

#include <optional>
#include <string_view>
#include <vector>

#include "client/couplers/files/cells.h"

namespace zetaopt::couplers {

// The part of an output that one occurrence of a study's `after` text starts.
struct Block {
  // The line of that text, up to the text's end. Empty if the study has no `after`.
  std::string_view lead;
  // All that follows.
  std::string_view text;
};

// Every number, and what stands in the place of one.
void AppendAllNumbers(std::string_view text, Notation notation, std::vector<Cell>& found);

// The `count` cells right behind the `after` text. Words are not skipped: in "stress = n/a,
// limit = 200", the next number is not the stress. Only a unit is, as in "mass (kg) = 12".
void AppendFollowing(const Block& block, size_t count, Notation notation, std::vector<Cell>& found);

// What the one group of `pattern` matches, each time.
void AppendMatches(std::string_view text, const re2::RE2& pattern, Notation notation,
                   std::vector<Cell>& found);

// Finds the next match from `at` on, moves `at` behind it, and returns it or its one group.
std::optional<std::string_view> NextMatch(const re2::RE2& pattern, std::string_view text,
                                          size_t& at);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_FREE_TEXT_H_
