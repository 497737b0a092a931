#include "tests/end_to_end/study_folder.h"
#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

using RunCommand = StudyFolder;

TEST_F(RunCommand, OptimizesByFiniteDifferencesAndLeavesItsResults) {
  const Finished run = Zetaopt("run");
  EXPECT_EQ(run.status, 0) << run.out << run.err;
  EXPECT_THAT(run.out,
              testing::ContainsRegex("evaluation +objective +worst constraint +centrality +time"));
  EXPECT_THAT(run.out, HasSubstr("Dashboard: http://127.0.0.1:"));
  EXPECT_THAT(run.out, HasSubstr("Converged after"));
  EXPECT_THAT(run.out, testing::ContainsRegex("Active constraints:\n.*\n +reach "));
  EXPECT_THAT(run.out, testing::Not(HasSubstr("\x1b")));

  const auto summary = nlohmann::json::parse(ReadFile(results_ / "summary.json"));
  ExpectOptimum(summary);
  EXPECT_EQ(summary["solver_runs"], Simulations().size());
  EXPECT_NEAR(std::stod(ReadFile(results_ / "best/model.in")), summary["best"]["variables"]["x"],
              1e-12);
  const std::vector<std::string> history = LinesOf(ReadFile(results_ / "history.csv"));
  EXPECT_EQ(history.size() - 1, summary["evaluations"]);
  EXPECT_THAT(history[0], testing::EndsWith(",x,y,reach"));
  EXPECT_THAT(history[1], testing::EndsWith(",0,-1,-1"));

  EXPECT_EQ(Json("run")["solver_runs"], 0);
}

TEST_F(RunCommand, SuppliedGradientsCostOneRunForEachDesign) {
  UseGradients();
  Edit("bowl.toml", "[solver]", "[optimizer]\ntolerance = 1e-4\n[solver]");
  const nlohmann::json result = Json("run");
  ExpectOptimum(result);
  EXPECT_EQ(result["evaluations"], Simulations().size());
}

TEST_F(RunCommand, OneTableMayStandForSeveralConstraints) {
  UseGradients();
  Edit("solver.sh", "%.6e\\nslope 1 1\\n\", x + y", "%.6e %.6e\\nslope 0 1 1 1\\n\", y, x + y");
  Edit("bowl.toml", "upper = 2", "upper = 2\ncount = 2");
  Edit("bowl.toml", "[solver]", "[optimizer]\ntolerance = 1e-4\n[solver]");
  const nlohmann::json result = Json("run");
  ExpectOptimum(result);
  EXPECT_EQ(result["active_constraints"][0]["name"], "reach_2");
}

TEST_F(RunCommand, DifferencesRunSideBySide) {
  // Neither difference can end before the other has begun.
  SetHook(
      "case $PWD in */differences/*) touch began; until [ -e ../1a/began ] && [ -e ../2a/began ]; "
      "do sleep 0.02; done; esac");
  Edit("bowl.toml", "[solver]", "[solver]\ntime_limit = 100");
  // The design, one probe for y, and two for x, whose start of 0 says nothing of its unit.
  EXPECT_EQ(Json("run", {"--jobs", "2", "--evaluations", "1"}, 10)["solver_runs"], 4);
}

TEST_F(RunCommand, DakotaDriversWorkUnchanged) {
  // It reads by position, as many do, and answers only what the active set vector asks for.
  WriteFile(folder_ / "driver", R"(#!/bin/sh
awk 'NR == 2 { x = $1 } NR == 3 { y = $1 } NR == 5 { asv = $1 } END {
  printf "%.9e obj_fn\n%.9e\n", (x - 2)^2 + (y - 1)^2 + 1, x + y - 2
  if (asv >= 2) printf "[ %.9e %.9e ]\n[ 1 1 ]\n", 2 * (x - 2), 2 * (y - 1)
}' "$1" | sed 's/e\([-+]\)/D\1/g' > "$2")");
  std::filesystem::permissions(folder_ / "driver", std::filesystem::perms::owner_all);
  for (const std::string gradients : {"false", "true"}) {
    WriteFile(folder_ / "bowl.toml",
              "variables = [{ name = 'x', start = 0 }, { name = 'y', start = 0 }]\n"
              "constraints = [{ name = 'reach' }]\n"
              "[solver]\ncoupler = 'dakota'\ncommand = 'driver'\ngradients = " +
                  gradients);
    const nlohmann::json result = Json("run", {"--fresh"});
    ExpectOptimum(result);
    EXPECT_EQ(result["solver_runs"] == result["evaluations"], gradients == "true");
  }
}

TEST_F(RunCommand, BacksOffFromFailedEvaluations) {
  Edit("bowl.toml", "[solver]", "[solver]\noutput_wait = 0");
  SetHook(R"(case $ZETAOPT_EVALUATION in
    2) echo "negative Jacobian"; exit 201 ;;
    3) echo "cost = NaN" > model.out; exit ;;
    4) exit ;;
  esac)");
  const Finished run = Zetaopt("run");
  EXPECT_THAT(run.out, testing::ContainsRegex(
                           "failed: the solver exited with status 201\n.*\n +negative Jacobian"));
  EXPECT_THAT(
      run.out,
      HasSubstr(
          "failed: cannot read 'cost': model.out:1: expected a finite number, but found 'NaN'"));
  EXPECT_THAT(run.out, HasSubstr("failed: the solver did not write model.out"));
  const nlohmann::json result = Json("show");
  EXPECT_EQ(result["failures"], 3);
  ExpectOptimum(result);
}

TEST_F(RunCommand, AFailedFirstEvaluationStopsTheRunUntilItIsMended) {
  SetHook("echo 'no licence'; exit 1");
  const Finished run = Zetaopt("run");
  EXPECT_EQ(run.status, 7);
  EXPECT_THAT(run.err, HasSubstr("the first evaluation failed"));
  EXPECT_THAT(run.err, HasSubstr("no licence"));

  SetHook("");
  Edit("bowl.toml", "after = \"cost\"", "after = \"price\"");
  EXPECT_THAT(Zetaopt("run").err, HasSubstr("does not hold the text 'price'"));

  // Neither mending how the output is read, nor a new limit, needs the solver again.
  Edit("bowl.toml", "\"price\"", "\"cost\"");
  Edit("bowl.toml", "upper = 5", "upper = 5.0001");
  ExpectOptimum(Json("run"));
  ExpectNoRepeats(Simulations());
}

TEST_F(RunCommand, PausesAndALargerBudgetGoOnAsIfUnbroken) {
  EXPECT_EQ(Json("run", {"--evaluations", "1"}, 10)["status"], "paused");
  EXPECT_EQ(Json("run", {"--evaluations", "1"}, 10)["evaluations"], 2);
  Edit("bowl.toml", "[solver]", "[optimizer]\nmax_evaluations = 3\n[solver]");
  EXPECT_EQ(Json("run", {}, 3)["evaluations"], 3);
  const nlohmann::json resumed = Json("run", {"--max-evaluations", "200"});
  const nlohmann::json unbroken =
      Json("run", {"--max-evaluations", "200", "--results", "elsewhere"});
  EXPECT_EQ(resumed["best"], unbroken["best"]);
  EXPECT_EQ(Simulations().size(), 2 * unbroken["solver_runs"].get<size_t>());
}

TEST_F(RunCommand, SaysOnceThatTheBudgetIsSpent) {
  const Finished run = Zetaopt("run", {"--max-evaluations", "2"});
  EXPECT_EQ(run.status, 3);
  EXPECT_THAT(run.out, HasSubstr("\nOut of budget after 2 evaluations.\n"));
  EXPECT_THAT(run.out, HasSubstr("To go on, add --max-evaluations 4."));
}

TEST_F(RunCommand, NamesTheTightestConstraintIfNoneIsActive) {
  const auto start = [&] { return Zetaopt("run", {"--fresh", "--max-evaluations", "1"}).out; };
  EXPECT_THAT(start(), HasSubstr("Tightest constraint: reach = -1, 150.0% below its limit of 2."));

  // Its margin is the larger one, but the smaller share of its limit.
  Edit("bowl.toml", "[[constraints]]",
       "[[constraints]]\nname = 'floor'\nlower = -10\nafter = 'reach'\n[[constraints]]");
  EXPECT_THAT(start(), HasSubstr("Tightest constraint: floor = -1, 90.0% above its limit of -10."));

  Edit("bowl.toml", "lower = -10", "upper = 1");
  Edit("bowl.toml", "upper = 2", "upper = 0");
  EXPECT_THAT(start(), HasSubstr("Tightest constraint: reach = -1, below its limit of 0."));
}

TEST_F(RunCommand, AChangedModelNeedsTheUsersWord) {
  Json("run", {"--evaluations", "1"}, 10);
  Edit("model.in.template", "\n", "\nfine mesh\n");
  EXPECT_THAT(Json("run", {}, 2)["error"],
              HasSubstr("has changed since its run began: the file model.in.template"));
  EXPECT_EQ(Json("run", {"--accept-changes", "--evaluations", "1"}, 10)["evaluations"], 2);

  Edit("bowl.toml", "upper = 2", "upper = 3");
  EXPECT_THAT(Json("run", {}, 2)["error"], HasSubstr("constraints[1].upper"));
  EXPECT_THAT(Json("run", {"--accept-changes"}, 2)["error"],
              HasSubstr("other variables, limits or options"));
  EXPECT_EQ(Json("run", {"--fresh", "--evaluations", "1"}, 10)["evaluations"], 1);
  const std::string earlier =
      MustRun({BuiltProgram("zetaopt"), "show", folder_ / "bowl.1.results", "--json"});
  EXPECT_EQ(nlohmann::json::parse(earlier)["evaluations"], 2);
}

TEST_F(RunCommand, AStudyMayMoveWithItsResults) {
  Json("run", {"--evaluations", "2"}, 10);
  std::filesystem::rename(folder_, root_ / "moved");
  const Finished run =
      RunProgram({BuiltProgram("zetaopt"), "run", "bowl.toml"}, {.folder = root_ / "moved"});
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.out, HasSubstr("Resuming after 2 evaluations"));
}

TEST_F(RunCommand, InfeasibleAndStalledRunsHaveTheirOwnExitCodes) {
  UseGradients();
  Edit("bowl.toml", "upper = 2", "upper = -7");
  const Finished infeasible = Zetaopt("run");
  EXPECT_EQ(infeasible.status, 5) << infeasible.out;
  EXPECT_THAT(infeasible.out, testing::ContainsRegex("reach .* VIOLATED"));

  Edit("bowl.toml", "upper = -7", "upper = 2");
  Edit("solver.sh", "2 * (", "-2 * (");
  EXPECT_EQ(Json("run", {"--fresh"}, 4)["status"], "stalled");
}

TEST_F(RunCommand, ASecondRunOfTheStudyIsRefused) {
  SetHook(
      "touch \"$ZETAOPT_STUDY_DIR/began\"; until [ -e \"$ZETAOPT_STUDY_DIR/go\" ]; do sleep 0.02; "
      "done");
  Process first(Command("run", {"--evaluations", "1"}));
  ASSERT_TRUE(WaitUntil([&] { return Exists("began"); }));
  EXPECT_THAT(Json("run", {"--fresh"}, 1)["error"],
              HasSubstr("another `zetaopt run` (process " + std::to_string(first.pid())));
  WriteFile(folder_ / "go", "");
  EXPECT_EQ(first.Wait(), 10) << first.err();
}

TEST_F(RunCommand, MistakesAreRefusedBeforeAnythingRuns) {
  EXPECT_THAT(Zetaopt("run", {"--job", "2"}).err, HasSubstr("did you mean '--jobs'?"));
  EXPECT_EQ(Zetaopt("run", {"--jobs", "0"}).status, 2);
  EXPECT_THAT(Json("run", {"--results", folder_}, 2)["error"], HasSubstr("holds other files"));
  Edit("bowl.toml", "templates", "template");
  EXPECT_THAT(Json("run", {}, 2)["error"], HasSubstr("bowl.toml:8: unknown key 'template'"));
  EXPECT_FALSE(std::filesystem::exists(results_));
}

}  // namespace

}  // namespace zetaopt::test
