// Finds numbers in JSON by their path.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_JSON_PATH_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_JSON_PATH_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/couplers/files/cell.h"

namespace zetaopt::couplers {

// With neither a name nor an index, it leads to every member or item.
struct JsonStep {
  std::optional<std::string> name;
  // From 0, or from -1 at the end.
  std::optional<int64_t> index;
};
using JsonPath = std::vector<JsonStep>;

// Takes the plain part of JSONPath (RFC 9535), with or without its "$": a.b, a['b c'], a[0], a[-1]
// and a[*]. Also takes a JSON Pointer (RFC 6901), such as /a/0.
std::optional<JsonPath> ParseJsonPath(std::string_view text);

struct JsonCells {
  std::vector<Cell> cells;
  // If the path ends in ".*": for each cell, the name of its member.
  std::vector<std::string> members;
};

// The values at `path`, and all those in a list there. A step that leads nowhere gives a broken
// cell, and a mistake in the text gives nothing else. With `whole`, the text is all JSON: one value
// or, as in JSON Lines, several. Otherwise what follows the first value is ignored.
JsonCells FindInJson(std::string_view text, const JsonPath& path, DecimalMark mark, bool whole);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_JSON_PATH_H_
