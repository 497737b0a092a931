#ifndef ZETAOPT_SERVER_SESSIONS_SAME_PROBLEM_H_
#define ZETAOPT_SERVER_SESSIONS_SAME_PROBLEM_H_

#include <optional>
#include <string>

#include "zetaopt/problem.h"

namespace zetaopt::server {

// The first field in which two problems differ, such as "variables.upper[3]". The budget does not
// count, nor whether a bound or limit is left out or spelt out, so that any client can resume what
// another began.
std::optional<std::string> FindDifference(const Problem& a, const Problem& b);

// The same for the fields that decide what a design and its values mean: the variables, the
// responses, the form of derivatives, and a shape's mesh. A run cannot go on if these change.
std::optional<std::string> FindDifferenceInKind(const Problem& a, const Problem& b);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_SESSIONS_SAME_PROBLEM_H_
