// A study of files with an [adjoint] table.

#include <csignal>

#include "absl/strings/str_cat.h"
#include "tests/end_to_end/study_folder.h"

namespace zetaopt::test {
namespace {

constexpr char kAdjointScript[] = R"script(
. "$ZETAOPT_STUDY_DIR/adjoint_hook"
awk -v x="$1" '{ printf "product %.15e %.15e\n", $1 + $2 + 2 * x * $3, $1 - $2 }' adjoint.weights
echo "$PWD $ZETAOPT_WEIGHT_SETS" >> "$ZETAOPT_STUDY_DIR/adjoints"
)script";

// The bowl, with two more constraints that are not active at the optimum: x - y <= 3 and x^2 <= 9.
class AdjointStudy : public StudyFolder {
 protected:
  AdjointStudy() {
    Edit("bowl.toml", "after = \"cost\"", "after = 'cost'\ngradient.after = 'slope'");
    Edit("solver.sh", "  printf \"reach",
         "  printf \"gap = %.6e\\narea = %.6e\\n\", x - y, x^2\n  printf \"reach");
    // With one set of weights, seven digits are too few to show that a design is optimal.
    Edit("solver.sh", "%.6e", "%.15e");
    WriteFile(folder_ / "bowl.toml", ReadFile(folder_ / "bowl.toml") + R"(
[[constraints]]
name = "gap"
upper = 3
after = "gap"
[[constraints]]
name = "area"
upper = 9
after = "area"
[adjoint]
command = "sh products.sh {{x}}"
after = "product"
[optimizer]
)");
    WriteFile(folder_ / "products.sh", kAdjointScript);
    WriteFile(folder_ / "adjoint_hook", "");
  }

  void AllowSolves(int solves) const {
    Edit("bowl.toml", "[optimizer]", absl::StrCat("[optimizer]\nadjoint_solves = ", solves));
  }

  // The folder of each adjoint run that has ended, and its number of sets.
  std::vector<std::string> Adjoints() const { return LinesOf(ReadFile(folder_ / "adjoints")); }

  void ExpectRefused(const std::string& from, const std::string& to, const std::string& message) {
    const std::string study = ReadFile(folder_ / "bowl.toml");
    Edit("bowl.toml", from, to);
    EXPECT_THAT(Zetaopt("run").err, HasSubstr(message));
    EXPECT_THAT(Simulations(), testing::IsEmpty());
    WriteFile(folder_ / "bowl.toml", study);
  }
};

TEST_F(AdjointStudy, ByDefaultTheCommandGetsOneSet) {
  EXPECT_EQ(Json("check")["agree"], true);
  ExpectOptimum(Json("run"));
  EXPECT_GT(Adjoints().size(), 3);
  EXPECT_THAT(Adjoints(), testing::Each(testing::EndsWith(" 1")));
}

TEST_F(AdjointStudy, AllSetsGoToOneRunWhichSurvivesAKill) {
  AllowSolves(3);
  HoldSolverIn("0001");
  std::filesystem::rename(folder_ / "hook", folder_ / "adjoint_hook");
  SetHook("");
  Process run(Command("run"));
  ASSERT_TRUE(AwaitHeldSolver());
  run.Signal(SIGKILL);
  run.Wait();
  WriteFile(folder_ / "go", "");

  ExpectOptimum(Json("run"));
  EXPECT_THAT(Adjoints(), testing::Contains(testing::EndsWith("0001 3")));
  ExpectNoRepeats(Adjoints());
  ExpectNoRepeats(Simulations());
}

TEST_F(AdjointStudy, GoesOnWithMoreSolvesOnlyWhenAsked) {
  EXPECT_THAT(Zetaopt("run", {"--evaluations", "2"}).out, HasSubstr("Paused"));
  AllowSolves(3);
  EXPECT_THAT(Zetaopt("run").err, HasSubstr("optimizer.adjoint_solves"));
  ExpectOptimum(Json("run", {"--go-on"}));
  EXPECT_THAT(Adjoints().back(), testing::EndsWith(" 3"));
  ExpectNoRepeats(Simulations());
}

TEST_F(AdjointStudy, ACommandThatMixesOrDropsSetsIsFoundOut) {
  AllowSolves(3);
  EXPECT_EQ(Json("check")["agree"], true);
  Edit("products.sh", "adjoint.weights", "adjoint.weights | tac");
  EXPECT_EQ(Json("check", {}, 8)["agree"], false);
  Edit("products.sh", "tac", "head -n 1");
  EXPECT_THAT(Zetaopt("run").err,
              HasSubstr("a product for each of the 3 lines of adjoint.weights: adjoint.log has 2"));
}

TEST_F(AdjointStudy, TheCommandMayWriteTheObjectivesGradientToo) {
  Edit("bowl.toml", "gradient.after = 'slope'", "gradient = { file = 'sens', after = 'slope' }");
  Edit("bowl.toml", "{{x}}\"",
       "{{x}} > sens; grep slope model.out >> sens\"\nfile = 'sens'\nuntil = 'slope'");
  EXPECT_EQ(Json("check")["agree"], true);
}

TEST_F(AdjointStudy, ItsScriptIsPartOfTheModel) {
  Zetaopt("run", {"--evaluations", "2"});
  Edit("products.sh", "2 * x", "3 * x");
  EXPECT_THAT(Zetaopt("run").err, HasSubstr("products.sh"));
}

TEST_F(AdjointStudy, MistakesShowBeforeAnythingRuns) {
  ExpectRefused("[optimizer]", "[optimizer]\nadjoint_solves = 0", "'adjoint_solves' is 0");
  ExpectRefused("[optimizer]", "[optimizer]\nadjoint_solves = 4294967297", "from 1 to 10000");
  ExpectRefused("gradient.after = 'slope'", "", "'gradient' is missing");
  ExpectRefused("upper = 9", "upper = 9\ngradient.after = 'slope'", "cannot go with [adjoint]");
  ExpectRefused("[adjoint]", "[adjoint]\nfile = 'model.out'", "could be stale");
  ExpectRefused("[adjoint]", "[adjoint]\nfile = 'adjoint.weights'", "could be stale");
  ExpectRefused("{{x}}", "{{z}}", "'z'");
}

}  // namespace
}  // namespace zetaopt::test
