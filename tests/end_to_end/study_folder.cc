#include "tests/end_to_end/study_folder.h"

#include <set>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

constexpr char kBowlStudy[] = R"(
variables = [
  { name = "x", start = 0, lower = -5, upper = 5 },
  { name = "y", start = -1, lower = -1, upper = 5 },
]
[solver]
command = "sh solver.sh"
templates = ["model.in.template"]
[objective]
name = "cost"
file = "model.out"
after = "cost"
[[constraints]]
name = "reach"
upper = 2
after = "reach"
)";

constexpr char kBowlSolver[] = R"(
read -r x y < model.in
. "$ZETAOPT_STUDY_DIR/hook"
awk -v x="$x" -v y="$y" 'BEGIN {
  printf "cost = %.6e\n", (x - 2)^2 + (y - 1)^2 + 1 > "model.out"
  printf "slope %.6e %.6e\n", 2 * (x - 2), 2 * (y - 1) > "model.out"
  printf "reach = %.6e\nslope 1 1\n", x + y
}'
pwd >> "$ZETAOPT_STUDY_DIR/simulations"
)";

}  // namespace

StudyFolder::StudyFolder() {
  WriteFile(folder_ / "bowl.toml", kBowlStudy);
  WriteFile(folder_ / "solver.sh", kBowlSolver);
  WriteFile(folder_ / "model.in.template", "{{x}} {{y}}\n");
  SetHook("");
}

void StudyFolder::Edit(const std::string& file, const std::string& from,
                       const std::string& to) const {
  std::string text = ReadFile(folder_ / file);
  ASSERT_GT(absl::StrReplaceAll({{from, to}}, &text), 0) << from;
  WriteFile(folder_ / file, text);
}

void StudyFolder::UseGradients() const {
  Edit("bowl.toml", "after =", "gradient.after = 'slope'\nafter =");
}

void StudyFolder::HoldSolverIn(const std::string& folder) const {
  SetHook("case $PWD in */" + folder + R"() (
    cd "$ZETAOPT_STUDY_DIR"; echo $$ > held.new; mv held.new held
    until [ -e go ] || [ ! -e held ]; do sleep 0.02; done) esac)");
}

bool StudyFolder::AwaitHeldSolver() const {
  return WaitUntil([&] { return Exists("held"); });
}

bool StudyFolder::HeldSolverLives() const { return Lives(std::stoi(ReadFile(folder_ / "held"))); }

Arguments StudyFolder::Command(const std::string& command, const Arguments& flags) const {
  Arguments words = {BuiltProgram("zetaopt"), command, folder_ / "bowl.toml"};
  words.insert(words.end(), flags.begin(), flags.end());
  return words;
}

Finished StudyFolder::Zetaopt(const std::string& command, const Arguments& flags) const {
  return RunProgram(Command(command, flags), {.folder = root_.path()});
}

nlohmann::json StudyFolder::Json(const std::string& command, Arguments flags, int status) const {
  flags.emplace_back("--json");
  const Finished finished = Zetaopt(command, flags);
  EXPECT_EQ(finished.status, status) << finished.err;
  return nlohmann::json::parse(finished.out);
}

std::vector<std::string> StudyFolder::Simulations() const {
  return LinesOf(ReadFile(folder_ / "simulations"));
}

void StudyFolder::ExpectOptimum(const nlohmann::json& result) {
  const nlohmann::json& best = result.at("best");
  EXPECT_EQ(best.at("feasible"), true);
  EXPECT_NEAR(best.at("objective"), 1.5, 2e-3);
  EXPECT_NEAR(best.at("variables").at("x"), 1.5, 0.03);
}

void StudyFolder::ExpectNoRepeats(const std::vector<std::string>& simulations) {
  std::set<std::string> seen;
  for (const std::string& folder : simulations)
    EXPECT_TRUE(seen.insert(folder).second) << folder << " ran twice";
}

bool Lives(pid_t pid) {
  const std::string status = ReadFile("/proc/" + std::to_string(pid) + "/status");
  return !status.empty() && status.find("(zombie)") == std::string::npos;
}

std::vector<std::string> LinesOf(const std::string& text) {
  return absl::StrSplit(text, '\n', absl::SkipEmpty());
}

}  // namespace zetaopt::test
