// `zetaopt run` with a cluster's file systems and batch jobs.

#include <csignal>

#include "tests/end_to_end/study_folder.h"
#include "tests/support/server_process.h"
#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

class OnACluster : public StudyFolder {
 protected:
  OnACluster() { UseGradients(); }

  // Runs the Slurm job. A stand-in for sbatch adds a line to "queue" for each job submitted.
  int RunBatchJob(const std::string& server, const Arguments& flags = {},
                  std::map<std::string, std::string> environment = {}) const {
    WriteFile(root_ / "sbatch", "#!/bin/sh\necho \"$ZETAOPT_ERRORS_IN_A_ROW $*\" >> queue\n");
    std::filesystem::permissions(root_ / "sbatch", std::filesystem::perms::owner_all);
    environment["PATH"] = root_.path().string() + ":" ZETAOPT_BIN_DIR ":/usr/bin:/bin";
    environment["ZETAOPT_SERVER"] = server;
    Arguments command = {"bash", ZETAOPT_SOURCE_DIR "/deploy/slurm/evaluate.sbatch", "bowl.toml"};
    command.insert(command.end(), flags.begin(), flags.end());
    return RunProgram(command, {.folder = folder_, .environment = environment}).status;
  }

  std::vector<std::string> Queue() const { return LinesOf(ReadFile(folder_ / "queue")); }

  ProcessOptions without_flock_ = {.environment = {{"LD_PRELOAD", ZETAOPT_POOR_FILE_SYSTEM}}};
};

TEST_F(OnACluster, WithoutFlockASecondRunIsRefusedAndALiveSolverIsAwaited) {
  HoldSolverIn("0002");
  Process first(Command("run"), without_flock_);
  ASSERT_TRUE(WaitUntil([&] { return Exists("held") || !first.running(); }));
  ASSERT_TRUE(first.running()) << first.err();
  EXPECT_THAT(RunProgram(Command("run"), without_flock_).err,
              HasSubstr("another `zetaopt run` (process " + std::to_string(first.pid())));
  EXPECT_THAT(RunProgram(Command("show"), without_flock_).out, HasSubstr("Unfinished"));

  first.Signal(SIGKILL);
  first.Wait();
  Process next(Command("run", {"--evaluations", "2"}), without_flock_);
  ASSERT_TRUE(WaitUntil([&] {
    return next.err().find("waiting for the solver") != std::string::npos || !next.running();
  }));
  EXPECT_TRUE(HeldSolverLives());
  WriteFile(folder_ / "go", "");
  EXPECT_EQ(next.Wait(), 10) << next.err();
  ExpectNoRepeats(Simulations());
}

TEST_F(OnACluster, AFailedFsyncStopsTheRunAndIsNoFaultOfTheDesign) {
  without_flock_.environment["UNSYNCABLE"] = "0002/model.out";
  const Finished run = RunProgram(Command("run"), without_flock_);
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.err, testing::ContainsRegex("fsync.*0002: Input/output error"));

  const nlohmann::json resumed = Json("run", {"--evaluations", "1"}, 10);
  EXPECT_EQ(resumed["failures"], 0);
  EXPECT_EQ(resumed["solver_runs"], 1);
}

TEST_F(OnACluster, ASolverThatOutlivesItsSupervisorIsEndedAndItsFilesGo) {
  // With a command after it, the script is a child of the shell that dies with the supervisor.
  Edit("bowl.toml", "sh solver.sh", "sh solver.sh && true");
  HoldSolverIn("0002");
  WriteFile(folder_ / "hook", "mkdir job.lck || exit 1\n" + ReadFile(folder_ / "hook"));
  Process run(Command("run"));
  ASSERT_TRUE(AwaitHeldSolver());
  const pid_t supervisor = getsid(std::stoi(ReadFile(folder_ / "held")));
  ASSERT_GT(supervisor, 1);
  run.Signal(SIGKILL);
  run.Wait();
  kill(supervisor, SIGKILL);
  ASSERT_TRUE(HeldSolverLives());

  SetHook(R"sh(mkdir job.lck || exit 1
    ! grep -qs '^State:.[^Z]' "/proc/$(cat "$ZETAOPT_STUDY_DIR/held")/status" || exit 2)sh");
  EXPECT_EQ(Json("run", {"--evaluations", "1"}, 10)["failures"], 0);
  WriteFile(folder_ / "go", "");
}

TEST_F(OnACluster, ACancelledChainStaysCancelledUntilItIsToldToGoOn) {
  const ServerProcess server;
  EXPECT_EQ(RunBatchJob(server.address()), 0);
  Json("cancel");
  EXPECT_EQ(RunBatchJob(server.address()), 6);
  EXPECT_EQ(Queue().size(), 1);
  EXPECT_EQ(Simulations().size(), 1);

  EXPECT_EQ(RunBatchJob(server.address(), {"--go-on"}), 0);
  EXPECT_THAT(Queue(), testing::ElementsAre(testing::_, testing::EndsWith(" bowl.toml")));
  EXPECT_EQ(Json("show")["status"], "running");
}

TEST_F(OnACluster, AChainComesBackForAServerThatIsAwayButNotForEver) {
  const ReservedPort port;
  for (const char* errors : {"11", "12"}) {
    EXPECT_EQ(
        RunBatchJob(port.address(), {},
                    {{"ZETAOPT_CONNECT_TIMEOUT", "0.1"}, {"ZETAOPT_ERRORS_IN_A_ROW", errors}}),
        1);
  }
  EXPECT_THAT(Queue(), testing::ElementsAre(testing::ContainsRegex("^12 .*--begin=now")));
}

}  // namespace

}  // namespace zetaopt::test
