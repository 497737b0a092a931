// No history mixes the results of two models.

#include "tests/end_to_end/study_folder.h"
#include "tests/support/server_process.h"

namespace zetaopt::test {
namespace {

class ChangedModel : public StudyFolder {
 protected:
  ChangedModel() {
    UseGradients();
    Edit("bowl.toml", "\"sh solver.sh\"", "'sh \"$ZETAOPT_STUDY_DIR\"/solver.sh'");
  }

  void ChangeSolver() const { Edit("solver.sh", "^2 + 1", "^2 + 100"); }
};

TEST_F(ChangedModel, IsRefusedByASharedServerThoughTheResultsFolderIsGone) {
  const ServerProcess server;
  Arguments flags = {"--server", server.address(), "--session", "wing", "--evaluations", "1"};
  Json("run", flags, 10);
  std::filesystem::remove_all(results_);
  EXPECT_EQ(Json("run", flags, 10)["evaluations"], 2);

  std::filesystem::remove_all(results_);
  ChangeSolver();
  for (int i = 0; i < 2; ++i)
    EXPECT_THAT(Json("run", flags, 2)["error"], HasSubstr("another model"));

  // The user's word is needed only once.
  flags.emplace_back("--accept-changes");
  Json("run", flags, 10);
  flags.pop_back();
  EXPECT_EQ(Json("run", flags, 10)["evaluations"], 4);
}

TEST_F(ChangedModel, IsSeenInAScriptNamedByAnyPath) {
  Json("run", {"--evaluations", "1"}, 10);
  ChangeSolver();
  EXPECT_THAT(Json("run", {}, 2)["error"], HasSubstr("the script $ZETAOPT_STUDY_DIR/solver.sh"));
}

TEST_F(ChangedModel, DuringARunStopsItAndTheSimulationUnderWayDoesNotCount) {
  const std::string solver = ReadFile(folder_ / "solver.sh");
  SetHook(R"([ $ZETAOPT_EVALUATION != 2 ] || echo : >> "$ZETAOPT_STUDY_DIR/solver.sh")");
  EXPECT_THAT(Json("run", {}, 2)["error"], HasSubstr("has changed during the run: the script"));
  EXPECT_EQ(Json("show")["evaluations"], 1);

  // Touching a file is no change.
  SetHook("touch \"$ZETAOPT_STUDY_DIR/solver.sh\"");
  WriteFile(folder_ / "solver.sh", solver);
  EXPECT_EQ(Json("run", {"--evaluations", "1"}, 10)["solver_runs"], 1);
}

TEST_F(ChangedModel, IsNotAssumedOfARecordThatFollowedFewerScripts) {
  Json("run", {"--evaluations", "1"}, 10);
  auto record = nlohmann::json::parse(ReadFile(results_ / "run.json"));
  ASSERT_EQ(record.erase("session_model"), 1);
  ASSERT_EQ(record["model"].erase("the script $ZETAOPT_STUDY_DIR/solver.sh"), 1);
  WriteFile(results_ / "run.json", record.dump());
  EXPECT_EQ(Json("run", {"--evaluations", "1"}, 10)["evaluations"], 2);

  ChangeSolver();
  Json("run", {}, 2);
}

}  // namespace

}  // namespace zetaopt::test
