// A command line that serves several jobs, such as `ccx -i {job}`.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_JOB_COMMAND_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_JOB_COMMAND_H_

#include <string>

#include "absl/strings/str_replace.h"
#include "client/couplers/common/job.h"
#include "client/couplers/common/study_parts.h"

namespace zetaopt::solid {

inline constexpr char kJobPlaceholder[] = "{job}";

inline couplers::SolverCommand ReadJobCommand(const couplers::StudyTable& study,
                                              const std::string& default_line) {
  couplers::SolverCommand command = couplers::ReadSolverCommand(study, default_line);
  if (command.line.find(kJobPlaceholder) == std::string::npos) {
    study.Table("solver").Reject(
        "command", "must have {job} where the job's name goes, as in \"" + default_line + "\"");
  }
  return command;
}

inline couplers::SolverCommand CommandFor(const std::string& job, couplers::SolverCommand command) {
  absl::StrReplaceAll({{kJobPlaceholder, job}}, &command.line);
  return command;
}

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_JOB_COMMAND_H_
