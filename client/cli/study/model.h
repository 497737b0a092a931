// What the simulations of a run depend on, and how a change to it is noticed.

#ifndef ZETAOPT_CLIENT_CLI_STUDY_MODEL_H_
#define ZETAOPT_CLIENT_CLI_STUDY_MODEL_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "client/couplers/common/coupler.h"
#include "client/couplers/common/study_table.h"

namespace zetaopt::cli {

// Each key of the study with its value, and each of the model's files with a fingerprint. The keys
// that may change freely, such as `jobs`, are left out.
using Model = std::map<std::string, std::string>;

// The coupler's files, and the scripts that the solver's command names.
class ModelFiles {
 public:
  static absl::StatusOr<ModelFiles> Read(const couplers::StudyTable& study,
                                         const couplers::Coupler& coupler);

  // Adds their fingerprints to the study's keys.
  Model Describe(const couplers::StudyTable& study) const;

  // The keys of those whose content is no longer what Read() found. Cheap while none is touched.
  std::vector<std::string> FindEdits();

 private:
  // Inode, size, and the time of the last change in seconds and nanoseconds.
  using Stamp = std::tuple<uint64_t, int64_t, int64_t, int64_t>;
  struct File {
    std::string key;
    std::filesystem::path path;
    Stamp stamp;
    std::string fingerprint;
  };

  static Stamp StampOf(const std::filesystem::path& path);
  absl::Status Add(const std::string& key, const std::filesystem::path& path);

  std::vector<File> files_;
};

// The keys in which two models differ.
struct ModelChanges {
  // Limits, bounds and the optimizer's options: a design still gives the same results.
  std::vector<std::string> of_problem;
  std::vector<std::string> of_simulation;

  bool empty() const { return of_problem.empty() && of_simulation.empty(); }
};

ModelChanges CompareModels(const Model& before, const Model& now);

// For a message: the first few, with commas between.
std::string ListOfKeys(std::vector<std::string> keys);

// Of all that decides a design's results. It is the same wherever the study lies.
std::string SimulationFingerprint(const Model& model);

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_STUDY_MODEL_H_
