// A run outlives an outage of its solver, and any stopped run can go on.

#include <csignal>

#include "absl/strings/str_format.h"
#include "tests/end_to_end/study_folder.h"
#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

class Outage : public StudyFolder {
 protected:
  // The solver fails from the first run whose folder matches the pattern, and notes each failure.
  void BeginOutageAt(const std::string& pattern) const {
    SetHook("case $PWD in */" + pattern + R"() touch "$ZETAOPT_STUDY_DIR/outage"; esac
      if [ -e "$ZETAOPT_STUDY_DIR/outage" ]; then
        pwd >> "$ZETAOPT_STUDY_DIR/failures"; echo "no licence"; exit 1
      fi)");
  }

  size_t Failures() const { return LinesOf(ReadFile(folder_ / "failures")).size(); }

  // Returns the summary of a run that meets no outage.
  nlohmann::json RunUnbroken() const {
    nlohmann::json summary = Json("run", {"--results", "unbroken"});
    std::filesystem::remove(folder_ / "simulations");
    return summary;
  }

  void ExpectStopForOutage() const {
    const nlohmann::json stopped = Json("run", {}, 4);
    EXPECT_EQ(stopped["outage"], true);
    EXPECT_THAT(stopped["message"], testing::AllOf(HasSubstr("outage"), HasSubstr("no licence")));
    EXPECT_TRUE(Exists("bowl.results/best"));
  }
};

TEST_F(Outage, StopsTheRunSoonAndTheSameCommandGoesOnAsIfUnbroken) {
  const nlohmann::json unbroken = RunUnbroken();
  BeginOutageAt("0003");
  ExpectStopForOutage();
  EXPECT_EQ(Failures(), 6);
  ExpectStopForOutage();

  SetHook("");
  EXPECT_EQ(Json("run")["best"]["variables"], unbroken["best"]["variables"]);
  EXPECT_EQ(Simulations().size(), unbroken["solver_runs"]);
}

TEST_F(Outage, AmidDifferencesLosesNoneOfThem) {
  const nlohmann::json unbroken = RunUnbroken();
  BeginOutageAt("0002/differences/2a");
  ExpectStopForOutage();

  SetHook("");
  const nlohmann::json resumed = Json("run");
  EXPECT_EQ(resumed["failures"], 0);
  EXPECT_EQ(resumed["best"], unbroken["best"]);
  ExpectNoRepeats(Simulations());
}

TEST_F(Outage, IsFoundBeforeAllDifferencesHaveFailed) {
  std::string variables;
  for (char name = 'a'; name < 'k'; ++name) {
    variables += std::string("{ name = '") + name + "', start = 1 },";
    Edit("model.in.template", "{{y}}\n", std::string("{{y}}\n{{") + name + "}}");
  }
  Edit("bowl.toml", "variables = [", "variables = [" + variables);
  BeginOutageAt("0001/differences/1a");
  EXPECT_THAT(Json("run", {}, 7)["error"], HasSubstr("outage"));
  EXPECT_EQ(Failures(), 5);
}

TEST_F(Outage, IsNotBlamedForDifferencesThatAlwaysFail) {
  SetHook("case $PWD in */0002/differences/*) exit 1; esac");
  const nlohmann::json result = Json("run");
  EXPECT_EQ(result["failures"], 1);
  ExpectOptimum(result);
}

TEST_F(Outage, ARunKilledInItsMidstGoesOn) {
  UseGradients();
  Edit("bowl.toml", "[solver]", "[optimizer]\ntolerance = 1e-4\n[solver]");
  HoldSolverIn("0005");
  WriteFile(folder_ / "hook",
            ReadFile(folder_ / "hook") + "\n[ $ZETAOPT_EVALUATION = 1 ] || exit 1");
  Process run(Command("run"));
  ASSERT_TRUE(AwaitHeldSolver());
  run.Signal(SIGKILL);
  run.Wait();
  // The supervisor records a failure of which the server never hears.
  const pid_t supervisor = getsid(std::stoi(ReadFile(folder_ / "held")));
  WriteFile(folder_ / "go", "");
  ASSERT_TRUE(WaitUntil([&] { return !Lives(supervisor); }));

  SetHook("");
  const nlohmann::json result = Json("run");
  EXPECT_EQ(result["failures"], 3);
  ExpectOptimum(result);
}

TEST_F(Outage, RetriesRideItOut) {
  const nlohmann::json unbroken = RunUnbroken();
  Json("run", {"--evaluations", "1"}, 10);
  Edit("bowl.toml", "[solver]", "[solver]\nretries = 2\nretry_wait = 0.01");
  SetHook(R"sh(case $PWD in */0002 | */0002/differences/1a)
    mkdir job.lck && echo >> ../tries && [ "$(wc -l < ../tries)" = 3 ] || exit 1; esac)sh");
  const Finished run = Zetaopt("run", {"--json"});
  EXPECT_THAT(run.err, HasSubstr("retry 2 of 2 in 0.01 s"));
  EXPECT_EQ(nlohmann::json::parse(run.out)["best"], unbroken["best"]);
}

TEST_F(Outage, RetriesComeToAnEnd) {
  Edit("bowl.toml", "[solver]", "[solver]\nretries = 2\nretry_wait = 0");
  BeginOutageAt("0002");
  EXPECT_EQ(Json("run", {"--evaluations", "2"}, 10)["failures"], 1);
  EXPECT_EQ(Failures(), 3);
}

TEST_F(Outage, CtrlCEndsTheWaitForARetry) {
  Edit("bowl.toml", "[solver]", "[solver]\nretries = 1\nretry_wait = 1e9");
  BeginOutageAt("0002");
  Process run(Command("run"));
  ASSERT_TRUE(WaitUntil([&] { return run.err().find("retry 1 of 1") != std::string::npos; }));
  run.Signal(SIGINT);
  EXPECT_EQ(run.Wait(), 130);
  SetHook("");
  EXPECT_EQ(Json("run")["failures"], 0);
}

using GoOn = StudyFolder;

TEST_F(GoOn, WithATighterLimitKeepsTheEarlierHistoryAndResults) {
  const nlohmann::json before = Json("run");
  const int evaluations = before["evaluations"];
  Edit("bowl.toml", "upper = 2", "upper = 1.9");
  EXPECT_THAT(Json("run", {}, 2)["error"], HasSubstr("--go-on"));

  const Finished run = Zetaopt("run", {"--go-on"});
  EXPECT_EQ(run.status, 0) << run.err;
  const nlohmann::json after = Json("show");
  EXPECT_NEAR(after["best"]["objective"], 1 + 1.1 * 1.1 / 2, 2e-3);
  EXPECT_LE(after["best"]["constraints"]["reach"], 1.9);
  ExpectNoRepeats(Simulations());

  const std::filesystem::path earlier = results_ / absl::StrFormat("earlier/%04d", evaluations);
  EXPECT_EQ(nlohmann::json::parse(ReadFile(earlier / "summary.json")), before);
  EXPECT_TRUE(std::filesystem::exists(earlier / "best/model.out"));
  EXPECT_EQ(Json("export").size(), after["evaluations"]);
  for (const std::string& shown : {run.out, Zetaopt("watch").out, Zetaopt("export", {"--json"}).out,
                                   ReadFile(results_ / "history.csv")}) {
    EXPECT_THAT(shown, HasSubstr("the run goes on from its best design"));
  }
  EXPECT_EQ(Json("run")["solver_runs"], 0);
}

TEST_F(GoOn, WithBoundsThatShutOutTheBestDesign) {
  Json("run", {"--evaluations", "3"}, 10);
  Edit("bowl.toml", "lower = -5, upper = 5", "lower = -5, upper = 0.5");
  EXPECT_NEAR(Json("run", {"--go-on"})["best"]["objective"], 1.5 * 1.5 + 1, 2e-3);
}

TEST_F(GoOn, DoesNotAcceptAnotherModel) {
  Json("run", {"--evaluations", "2"}, 10);
  Edit("solver.sh", "^2 + 1", "^2 + 7");
  EXPECT_THAT(Json("run", {"--go-on"}, 2)["error"], HasSubstr("the file solver.sh"));
}

}  // namespace

}  // namespace zetaopt::test
