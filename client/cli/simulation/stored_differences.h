// Keeps the memory of finite differences beside their probes, so that a run which is resumed asks
// for the very probes that it has finished, and goes on as an unbroken one would.

#ifndef ZETAOPT_CLIENT_CLI_SIMULATION_STORED_DIFFERENCES_H_
#define ZETAOPT_CLIENT_CLI_SIMULATION_STORED_DIFFERENCES_H_

#include <cstdint>
#include <filesystem>
#include <optional>

#include "client/cli/simulation/differences.h"

namespace zetaopt::cli {

// FiniteDifferences() for the design with this folder and number. It starts from the memory that it
// started from before or, the first time, from that of the latest earlier evaluation.
absl::StatusOr<Differenced> StoredDifferences(const std::filesystem::path& folder,
                                              int64_t evaluation, const Variables& variables,
                                              DifferenceOptions options, const BasePoint& base,
                                              const SimulateProbes& simulate);

// What the differences of the design in this folder have learnt, if they were finished.
std::optional<DifferenceMemory> LearnedIn(const std::filesystem::path& folder);

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_SIMULATION_STORED_DIFFERENCES_H_
