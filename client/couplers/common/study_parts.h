// The parts of a study that read the same for every coupler. Mistakes are noted in the table.

#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_PARTS_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_PARTS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "client/couplers/common/job.h"
#include "client/couplers/common/study_table.h"
#include "zetaopt/problem.h"

namespace zetaopt::couplers {

// A number of seconds, which may be 0.
std::optional<double> FindSeconds(const StudyTable& table, const std::string& key);

// `command`, `time_limit` and `output_wait` of [solver]. Without a default, `command` must be
// there.
SolverCommand ReadSolverCommand(const StudyTable& study,
                                const std::optional<std::string>& default_line = std::nullopt);

// Every [[variables]]: `name`, `start`, `lower` and `upper`.
Variables ReadVariables(const StudyTable& study);

// `name` and `maximize` of [objective].
Objective ReadObjective(const StudyTable& study);

// Every [[constraints]]: `name`, and `lower`, `upper` or `equals`. Without a limit, it is <= 0.
// With `count`, a table stands for that many: NAME_1, NAME_2 and so on.
Constraints ReadConstraints(const StudyTable& study);

// The `count` of one [[constraints]].
std::optional<int64_t> FindConstraintCount(const StudyTable& table);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_PARTS_H_
