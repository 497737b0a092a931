// The distance between what people type in a study and what the TOML parser takes and says.

#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_SYNTAX_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_SYNTAX_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace zetaopt::couplers {

// Respells the reals that TOML lacks (1.5D+02, 1.5+2, .5 and 5.), and drops the comments, which
// may be in any code page. Every line keeps its number.
std::string ToStrictToml(std::string_view text);

// Of the parts of a dotted key, and of the brackets around a value. The parser recurses on both.
inline constexpr int kMostTomlDepth = 32;

// The first line of strict TOML that goes deeper than that, if any.
std::optional<int64_t> FindTooDeepLine(std::string_view strict);

// The parser's complaint about a line of `text`, with a remedy and the line itself.
std::string ExplainSyntaxError(std::string_view text, int64_t line, std::string_view complaint);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_SYNTAX_H_
