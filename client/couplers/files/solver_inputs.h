#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_SOLVER_INPUTS_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_SOLVER_INPUTS_H_

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "client/couplers/common/job.h"
#include "client/couplers/common/study_table.h"
#include "client/couplers/files/formula.h"
#include "zetaopt/problem.h"

namespace zetaopt::couplers {

// The first design that is simulated.
std::vector<double> StartWithinBounds(const Variables& variables);

// The `command`, `templates`, `files` and `ignore_exit_status` of [solver], which turn a design
// into a job.
class SolverInputs {
 public:
  explicit SolverInputs(const StudyTable& study);

  // Reads the files, once the study has been checked, and tries the templates on the start design.
  absl::Status Load(const Variables& variables);

  // A job without outputs.
  absl::StatusOr<Job> MakeJob(std::span<const double> design) const;
  // A job without inputs either, for the 'command' of another table, which is `line`.
  absl::StatusOr<Job> MakeLaterJob(const StudyTable& table, const std::string& line,
                                   std::span<const double> design) const;

  // Whether a template or the command has a placeholder with this variable.
  bool Uses(const std::string& variable) const { return used_.contains(variable); }
  // Whether the job has an input of this name.
  bool Writes(const std::filesystem::path& name) const;

  const std::vector<std::filesystem::path>& model_files() const { return model_files_; }

 private:
  struct Source {
    std::filesystem::path origin;
    InputFile file;
    bool is_template = false;
  };

  absl::Status Add(const std::filesystem::path& origin, const std::filesystem::path& name,
                   bool is_template);
  absl::Status AddCopies(const std::filesystem::path& origin);
  NamedValues Name(std::span<const double> design) const;
  absl::StatusOr<Job> Fill(NamedValues& variables) const;

  StudyTable solver_;
  SolverCommand command_;
  std::vector<std::filesystem::path> templates_;
  std::vector<std::filesystem::path> copies_;
  bool ignore_exit_status_;

  std::vector<std::string> names_;
  std::vector<Source> sources_;
  std::set<std::string> used_;
  std::vector<std::filesystem::path> model_files_;
};

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_SOLVER_INPUTS_H_
