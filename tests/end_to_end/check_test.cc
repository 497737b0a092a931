#include "absl/strings/str_cat.h"
#include "tests/end_to_end/study_folder.h"

namespace zetaopt::test {
namespace {

using CheckCommand = StudyFolder;

TEST_F(CheckCommand, NamesTheWrongDerivative) {
  UseGradients();
  const nlohmann::json right = Json("check");
  EXPECT_EQ(right["comparisons"].size(), 4);
  EXPECT_NEAR(right["comparisons"][0]["difference"], -4, 1e-3);

  Edit("solver.sh", "2 * (y - 1)", "2.1 * (y - 1)");
  const Finished wrong = Zetaopt("check");
  EXPECT_EQ(wrong.status, 8);
  EXPECT_THAT(wrong.out, testing::ContainsRegex("cost +y +-4.2 [^\n]* DIFFERS"));
  EXPECT_THAT(wrong.out, HasSubstr("1 of 4 differ"));
}

TEST_F(CheckCommand, AZeroSlopeIsNoMismatch) {
  UseGradients();
  Edit("bowl.toml", "start = 0", "start = 2");
  Edit("solver.sh", "^2 + 1", "^2 + (x - 2)^3");
  Edit("bowl.toml", "start = -1", "start = 1");
  EXPECT_EQ(Json("check")["agree"], true);
}

TEST_F(CheckCommand, WithoutGradientsItTriesTheStep) {
  EXPECT_EQ(Json("check")["agree"], true);
  Edit("bowl.toml", "[solver]", "[differences]\nrelative_step = 0.5\n[solver]");
  EXPECT_EQ(Json("check", {}, 8)["agree"], false);
}

TEST_F(CheckCommand, RoundingCountsOnlyIfTheStepIsTooShort) {
  // A run's step in y changes the cost by less than its last digit.
  Edit("solver.sh", "(y - 1)^2 + 1", "0.0004 * y + 1.0004");
  Edit("bowl.toml", "lower = -1,", "lower = -5,");
  EXPECT_EQ(Json("check")["agree"], true);
  Edit("bowl.toml", "[solver]", "[differences]\nrelative_step = 1.1e-6\n[solver]");
  EXPECT_EQ(Json("check", {}, 8)["agree"], false);
}

TEST_F(CheckCommand, ManyVariablesTakeFewRuns) {
  std::string study = "[solver]\ncoupler = 'dakota'\ncommand = 'sh driver.sh'\ngradients = true\n";
  for (int j = 1; j <= 200; ++j)
    absl::StrAppend(&study, "[[variables]]\nname = 'x", j, "'\nstart = 1\nlower = 1\n");
  WriteFile(folder_ / "bowl.toml", study);
  WriteFile(folder_ / "driver.sh", R"(pwd >> "$ZETAOPT_STUDY_DIR/simulations"
awk '$2 ~ /^x/ { f += $1^2; g = g " " 2 * $1 } END { printf "%.12e\n[%s ]\n", f, g }' "$1" > "$2")");
  EXPECT_EQ(Json("check")["agree"], true);
  EXPECT_LT(Simulations().size(), 10);
  Edit("driver.sh", "2 * $1", "2.2 * $1");
  EXPECT_EQ(Json("check", {}, 8)["agree"], false);
}

}  // namespace

}  // namespace zetaopt::test
