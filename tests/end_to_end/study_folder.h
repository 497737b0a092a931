#ifndef ZETAOPT_TESTS_END_TO_END_STUDY_FOLDER_H_
#define ZETAOPT_TESTS_END_TO_END_STUDY_FOLDER_H_

#include <gmock/gmock.h>

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "tests/support/files.h"
#include "tests/support/process.h"

namespace zetaopt::test {

using Arguments = std::vector<std::string>;
using testing::HasSubstr;

// A study in a folder with an awkward name, and the real `zetaopt`, started in another folder.
//
// It minimizes (x - 2)^2 + (y - 1)^2 + 1 with x + y <= 2: the optimum is 1.5, at (1.5, 0.5). The
// solver is a shell script that prints seven digits.
class StudyFolder : public testing::Test {
 protected:
  StudyFolder();

  // Replaces text in a file of the study.
  void Edit(const std::string& file, const std::string& from, const std::string& to) const;
  // Has the study read the gradients that the solver prints.
  void UseGradients() const;
  // Shell code for the solver to run first. It is not one of the model's files.
  void SetHook(const std::string& code) const { WriteFile(folder_ / "hook", code); }

  // The solver in that folder writes its process id to "held", and waits for the file "go".
  void HoldSolverIn(const std::string& folder) const;
  bool AwaitHeldSolver() const;
  bool HeldSolverLives() const;

  Arguments Command(const std::string& command, const Arguments& flags = {}) const;
  Finished Zetaopt(const std::string& command, const Arguments& flags = {}) const;
  // Adds --json, and expects that exit status.
  nlohmann::json Json(const std::string& command, Arguments flags = {}, int status = 0) const;

  // The folder of each simulation that has run to its end, in that order.
  std::vector<std::string> Simulations() const;
  bool Exists(const std::string& file) const { return std::filesystem::exists(folder_ / file); }

  static void ExpectOptimum(const nlohmann::json& result);
  static void ExpectNoRepeats(const std::vector<std::string>& simulations);

  TempFolder root_;
  const std::filesystem::path folder_ = root_ / "my $study's folder";
  const std::filesystem::path results_ = folder_ / "bowl.results";
};

// Whether the process exists and is no zombie.
bool Lives(pid_t pid);

std::vector<std::string> LinesOf(const std::string& text);

}  // namespace zetaopt::test

#endif  // ZETAOPT_TESTS_END_TO_END_STUDY_FOLDER_H_
