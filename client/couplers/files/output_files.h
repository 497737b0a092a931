#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_OUTPUT_FILES_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_OUTPUT_FILES_H_

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/couplers/common/job.h"

namespace zetaopt::couplers {

// The output files of one evaluation, each read once.
class OutputFiles {
 public:
  using Pick = std::function<absl::StatusOr<std::vector<double>>(std::string_view text)>;

  explicit OutputFiles(const Workspace& workspace) : workspace_(workspace) {}

  // Appends what `pick` finds in a file's text. Errors become failures of the job that wrote it,
  // which say `what` was sought.
  absl::Status Read(const std::string& job, const std::filesystem::path& file,
                    const std::string& what, const Pick& pick, std::vector<double>& numbers);

 private:
  const Workspace& workspace_;
  std::map<std::filesystem::path, absl::StatusOr<std::string>> texts_;
};

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_OUTPUT_FILES_H_
