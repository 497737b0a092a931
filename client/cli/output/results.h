#ifndef ZETAOPT_CLIENT_CLI_OUTPUT_RESULTS_H_
#define ZETAOPT_CLIENT_CLI_OUTPUT_RESULTS_H_

#include <filesystem>
#include <optional>
#include <vector>

#include "client/cli/output/report.h"
#include "client/cli/study/results_folder.h"
#include "client/couplers/common/coupler.h"

namespace zetaopt::cli {

// What the coupler compares between the start and the best design.
absl::StatusOr<std::vector<couplers::Change>> FindChanges(const Standing& standing,
                                                          const couplers::Coupler& coupler,
                                                          const ResultsFolder& folder);

// Writes history.csv, a copy of the best design's solver files, and the coupler's own outputs.
// Returns the paths to show.
absl::StatusOr<std::vector<std::filesystem::path>> WriteResults(const client::Client& client,
                                                                const Standing& standing,
                                                                const couplers::Coupler& coupler,
                                                                const ResultsFolder& folder);

// Copies what the last stop wrote to earlier/EVALUATIONS, before a run that goes on replaces it.
// Returns that folder, unless there was nothing new to copy.
absl::StatusOr<std::optional<std::filesystem::path>> KeepEarlierResults(const ResultsFolder& folder,
                                                                        int64_t evaluations);

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_OUTPUT_RESULTS_H_
