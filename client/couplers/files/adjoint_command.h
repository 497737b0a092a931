#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_ADJOINT_COMMAND_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_ADJOINT_COMMAND_H_

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "client/couplers/common/job.h"
#include "client/couplers/common/study_table.h"
#include "client/couplers/files/picker.h"
#include "client/couplers/files/solver_inputs.h"

namespace zetaopt::couplers {

// The [adjoint] table: a second command in the folder of a kept design. It reads all sets of
// weights from one file, and writes a product for each.
class AdjointCommand {
 public:
  // `inputs` must outlive this.
  AdjointCommand(const StudyTable& table, const SolverInputs& inputs);

  // Once `inputs` are loaded. Rejects a clash with the solver's files, and returns the programs
  // beside the study that the command names.
  absl::StatusOr<std::vector<std::filesystem::path>> Load(
      std::span<const double> start, const std::set<std::filesystem::path>& solver_outputs) const;

  // Whether this is its log or the file of its products.
  bool Writes(const std::filesystem::path& file) const {
    return file == products_.file() || file == LogNameOf(kAdjointJob);
  }

  // Runs the command, unless the folder holds its output for these very weights.
  absl::StatusOr<std::vector<std::vector<double>>> Products(
      const Workspace& workspace, std::span<const double> design,
      const std::vector<std::vector<double>>& weights) const;

 private:
  StudyTable table_;
  const SolverInputs& inputs_;
  std::string line_;
  Picker products_;
};

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_ADJOINT_COMMAND_H_
