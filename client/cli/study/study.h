#ifndef ZETAOPT_CLIENT_CLI_STUDY_STUDY_H_
#define ZETAOPT_CLIENT_CLI_STUDY_STUDY_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "client/cli/commands/commands.h"
#include "client/cli/simulation/differences.h"
#include "client/cli/study/model.h"
#include "client/couplers/common/coupler.h"

namespace zetaopt::cli {

// What to do about a failed simulation before the optimizer hears of it.
struct Retries {
  int64_t count = 0;
  // In seconds, before each.
  double wait = 60;
};

// A study file, with the command line's overrides.
struct Study {
  std::filesystem::path path;
  // If the user chose one.
  std::optional<std::string> session;
  Options options;
  int64_t jobs = 1;
  DifferenceOptions differences;
  Retries retries;
  std::unique_ptr<couplers::Coupler> coupler;
  ModelFiles files;
  Model model;
};

// InvalidArgument for a mistake, with file, line and remedy.
absl::StatusOr<Study> LoadStudy(const Flags& flags);

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_STUDY_STUDY_H_
