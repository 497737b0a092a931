// No finished simulation runs again, whenever `zetaopt run` is killed.

#include <csignal>
#include <random>
#include <thread>

#include "tests/end_to_end/study_folder.h"
#include "tests/support/server_process.h"
#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

class KilledRun : public StudyFolder {
 protected:
  void KillRunWhileSolverIsHeld() const {
    Process run(Command("run"));
    ASSERT_TRUE(AwaitHeldSolver());
    run.Signal(SIGKILL);
    run.Wait();
  }

  // The history without its times.
  nlohmann::json Path(const std::filesystem::path& results) const {
    auto history =
        nlohmann::json::parse(MustRun({BuiltProgram("zetaopt"), "export", results, "--json"}));
    for (nlohmann::json& entry : history) entry.erase("time");
    return history;
  }
};

TEST_F(KilledRun, AtRandomMoments) {
  const nlohmann::json unbroken = Json("run", {"--results", "unbroken"});
  const size_t needed = Simulations().size();
  std::filesystem::remove(folder_ / "simulations");

  std::mt19937 random(7);
  int kills = 0;
  for (; Simulations().size() < needed && kills < 40; ++kills) {
    // Each run gets a few simulations further, so the kills spread over the whole of it.
    const size_t target = Simulations().size() + random() % 3;
    Process run(Command("run", {"--jobs", "2"}));
    ASSERT_TRUE(WaitUntil([&] { return Simulations().size() >= target || !run.running(); }));
    std::this_thread::sleep_for(std::chrono::microseconds(random() % 8000));
    run.Signal(SIGKILL);
    EXPECT_THAT(run.Wait(), testing::AnyOf(0, 128 + SIGKILL)) << run.err();
  }
  EXPECT_GE(kills, 3);
  EXPECT_EQ(Json("run")["best"], unbroken["best"]);
  EXPECT_EQ(Path(results_), Path(root_ / "unbroken"));
  EXPECT_EQ(Simulations().size(), needed);
  ExpectNoRepeats(Simulations());
}

TEST_F(KilledRun, BetweenTheSolversEndAndTheUpload) {
  ServerProcess server;
  HoldSolverIn("0002");
  Process run(Command("run", {"--server", server.address()}));
  ASSERT_TRUE(AwaitHeldSolver());
  server.Kill();
  WriteFile(folder_ / "go", "");
  ASSERT_TRUE(
      WaitUntil([&] { return Simulations().back().ends_with("0002") && !HeldSolverLives(); }));
  run.Signal(SIGKILL);
  run.Wait();

  server.Restart();
  ExpectOptimum(Json("run", {"--server", server.address()}));
  ExpectNoRepeats(Simulations());
}

TEST_F(KilledRun, ItsSolverIsAwaitedByTheNextRun) {
  HoldSolverIn("0001/differences/2a");
  KillRunWhileSolverIsHeld();
  Process next(Command("run"));
  ASSERT_TRUE(
      WaitUntil([&] { return next.err().find("waiting for the solver") != std::string::npos; }));
  WriteFile(folder_ / "go", "");
  EXPECT_EQ(next.Wait(), 0) << next.err();
  ExpectNoRepeats(Simulations());
}

TEST_F(KilledRun, ItsSolverIsEndedByAFreshRun) {
  HoldSolverIn("0002");
  KillRunWhileSolverIsHeld();
  EXPECT_TRUE(HeldSolverLives());
  Json("run", {"--fresh", "--evaluations", "1"}, 10);
  EXPECT_FALSE(HeldSolverLives());
}

TEST_F(KilledRun, CtrlCEndsTheSolverAndLeavesTheBestDesign) {
  HoldSolverIn("0003");
  Process run(Command("run"));
  ASSERT_TRUE(AwaitHeldSolver());
  run.Signal(SIGINT);
  EXPECT_EQ(run.Wait(), 130) << run.err();
  EXPECT_FALSE(HeldSolverLives());
  EXPECT_THAT(run.out(), HasSubstr("Best design"));
  EXPECT_TRUE(std::filesystem::exists(results_ / "best/model.out"));

  SetHook("");
  EXPECT_EQ(Json("run")["failures"], 0);
  ExpectNoRepeats(Simulations());
}

TEST_F(KilledRun, APrivateServerThatDiesIsStartedAgain) {
  HoldSolverIn("0002");
  Process run(Command("run"));
  ASSERT_TRUE(AwaitHeldSolver());
  kill(nlohmann::json::parse(ReadFile(results_ / ".server.json")).at("pid"), SIGKILL);
  WriteFile(folder_ / "go", "");
  EXPECT_EQ(run.Wait(), 0) << run.err();
  ExpectNoRepeats(Simulations());
}

}  // namespace

}  // namespace zetaopt::test
