#include "client/couplers/common/job.h"

#include <csignal>
#include <future>

#include "client/couplers/common/processes.h"
#include "client/couplers/common/status.h"
#include "tests/cli/matchers.h"
#include "tests/support/files.h"
#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

// Starts a child that ignores SIGTERM, and waits for it.
constexpr char kStubbornSolver[] =
    "sh -c 'trap \"\" TERM; echo $$ > pid.new; mv pid.new pid; exec sleep 300' & wait";

class SolverJob : public testing::Test {
 protected:
  absl::Status Run(const std::string& line) {
    job_.command.line = line;
    return couplers::RunJob(workspace_, job_);
  }

  bool StubbornChildLives() const { return kill(std::stoi(ReadFile(folder_ / "pid")), 0) == 0; }

  TempFolder study_;
  TempFolder folder_;
  std::atomic<bool> interrupted_ = false;
  couplers::Workspace workspace_ = {.folder = folder_.path(), .interrupted = &interrupted_};
  couplers::Job job_ = {.command = {.study_folder = study_.path()}};
};

TEST_F(SolverJob, AFinishedJobRunsAgainOnlyIfItChanged) {
  job_.inputs = {{"deck/in", "a"}};
  job_.outputs = {"out"};
  const std::string line = "cat deck/in >> $ZETAOPT_STUDY_DIR/runs; touch out";
  ASSERT_TRUE(Run(line).ok());
  ASSERT_TRUE(Run(line).ok());
  job_.inputs[0].content = "b";
  ASSERT_TRUE(Run(line).ok());
  EXPECT_EQ(ReadFile(study_ / "runs"), "ab");
  std::filesystem::remove(folder_ / "out");
  ASSERT_TRUE(Run(line).ok());
  EXPECT_EQ(ReadFile(study_ / "runs"), "abb");
}

TEST_F(SolverJob, AFailureShowsTheEndOfTheLogAndIsRemembered) {
  for (int i = 0; i < 2; ++i) {
    const absl::Status status = Run(
        "echo >> $ZETAOPT_STUDY_DIR/runs; seq 5000; printf 'no \\033[1mlicence\\n' >&2; exit 3");
    EXPECT_TRUE(couplers::IsSimulationFailure(status));
    EXPECT_THAT(status, FailsWith("exited with status 3\nsolver.log ends with:\n  4994\n"));
    EXPECT_THAT(status, FailsWith("  5000\n  no \\x1b[1mlicence"));
  }
  EXPECT_EQ(ReadFile(study_ / "runs"), "\n");
  EXPECT_THAT(Run("ulimit -c 0; kill -SEGV $$"), FailsWith("crashed with signal 11"));
}

TEST_F(SolverJob, AKilledSolverIsNotAFinishedOne) {
  for (int i = 0; i < 2; ++i)
    EXPECT_THAT(Run("echo >> $ZETAOPT_STUDY_DIR/runs; kill -KILL $$"), FailsWith("signal 9"));
  EXPECT_EQ(ReadFile(study_ / "runs"), "\n\n");
}

TEST_F(SolverJob, OldOutputIsNeverRead) {
  job_.outputs = {"out"};
  job_.command.output_wait = 0.1;
  WriteFile(folder_ / "out", "1");
  EXPECT_THAT(Run("true"), FailsWith("did not write out"));
  EXPECT_THAT(Run("touch -d 2001-01-01 out"), FailsWith("left a stale out"));
}

TEST_F(SolverJob, ALateOutputIsAwaitedUntilItIsWhole) {
  job_.outputs = {"results/out"};
  job_.command.output_wait = 100;
  ASSERT_TRUE(
      Run("(sleep 1; mkdir results; (printf 1; sleep 1.5; printf 25) > results/out) &").ok());
  EXPECT_EQ(ReadFile(folder_ / "results/out"), "125");
}

TEST_F(SolverJob, TheExitStatusMayBeIgnoredButNotAKill) {
  job_.outputs = {"out"};
  job_.environment = {{"STATUS", "255"}};
  job_.ignore_exit_status = true;
  EXPECT_TRUE(Run("echo $STATUS > out; exit $STATUS").ok());
  EXPECT_EQ(ReadFile(folder_ / "out"), "255\n");
  EXPECT_THAT(Run("touch out; exit 137"), FailsWith("status 137"));
}

TEST_F(SolverJob, ASecondAttemptFindsNothingOfTheFirstButAllOfEarlierJobs) {
  workspace_.subfolders = {"differences"};
  ASSERT_TRUE(Run("touch displacements").ok());
  job_.name = "adjoint";
  const std::string line = "mkdir job.lck || exit 1; mkdir -p differences; kill -TERM $$";
  for (int i = 0; i < 2; ++i) EXPECT_THAT(Run(line), FailsWith("signal 15"));
  ASSERT_TRUE(Run("test -e displacements -a -e differences -a -e solver.log").ok());
}

TEST_F(SolverJob, AShortReceiptOfTheFirstReleaseStillCounts) {
  const std::string line = "mkdir job.lck && echo >> $ZETAOPT_STUDY_DIR/runs";
  ASSERT_TRUE(Run(line).ok());
  std::filesystem::resize_file(folder_ / ".solver.receipt", 88);
  ASSERT_TRUE(Run(line).ok());
  EXPECT_EQ(ReadFile(study_ / "runs"), "\n");
  ASSERT_TRUE(couplers::ForgetJob(folder_.path(), couplers::kSolverJob).ok());
  ASSERT_TRUE(Run(line).ok());
  EXPECT_EQ(ReadFile(study_ / "runs"), "\n\n");
}

TEST_F(SolverJob, AJobRunsAgainIfAScriptNamedByAnyPathChanged) {
  for (const std::string status : {"3", "4"}) {
    WriteFile(study_ / "solve.sh", "exit " + status);
    EXPECT_THAT(Run("sh $ZETAOPT_STUDY_DIR/solve.sh"), FailsWith("status " + status));
  }
}

TEST_F(SolverJob, AFailedJobLeavesNoProcessThoughItLeftItsSession) {
  EXPECT_THAT(Run("setsid sh -c 'echo $$ > pid.new; mv pid.new pid; exec sleep 300' & "
                  "until [ -e pid ]; do sleep 0.01; done; exit 1"),
              FailsWith("status 1"));
  const auto process = couplers::ReadProcessStat(std::stoi(ReadFile(folder_ / "pid")));
  EXPECT_TRUE(!process || process->is_zombie);
}

TEST_F(SolverJob, TheTimeLimitEndsTheWholeProcessGroup) {
  // On a busy machine, a short limit may pass before the child has started.
  for (int limit = 1; limit < 100 && !std::filesystem::exists(folder_ / "pid"); limit *= 2) {
    job_.command.time_limit = limit;
    ASSERT_THAT(Run(kStubbornSolver),
                FailsWith("passed its time limit of " + std::to_string(limit) + " s"));
  }
  EXPECT_FALSE(StubbornChildLives());
}

TEST_F(SolverJob, AnInterruptEndsTheWholeProcessGroup) {
  std::future<absl::Status> status = std::async([&] { return Run(kStubbornSolver); });
  EXPECT_TRUE(WaitUntil([&] { return std::filesystem::exists(folder_ / "pid"); }));
  interrupted_ = true;
  EXPECT_TRUE(absl::IsCancelled(status.get()));
  EXPECT_FALSE(StubbornChildLives());
}

TEST_F(SolverJob, DeletingTheFolderEndsItsSolver) {
  std::future<absl::Status> status = std::async([&] { return Run("touch started; sleep 300"); });
  EXPECT_TRUE(WaitUntil([&] { return std::filesystem::exists(folder_ / "started"); }));
  std::filesystem::remove_all(folder_.path());
  EXPECT_TRUE(absl::IsCancelled(status.get()));
}

TEST_F(SolverJob, ProgramsBesideTheStudyAreFoundButItsDataIsSafe) {
  job_.command.study_folder = study_ / "it's here";
  WriteFile(study_ / "it's here/my model.sh", "echo script");
  WriteFile(study_ / "it's here/driver", "#!/bin/sh\necho driver");
  WriteFile(study_ / "it's here/out.txt", "mine");
  std::filesystem::permissions(study_ / "it's here/driver", std::filesystem::perms::owner_all);
  ASSERT_TRUE(Run("(sh 'my model.sh'; ./driver; driver) | tee out.txt").ok());
  EXPECT_EQ(ReadFile(folder_ / "out.txt"), "script\ndriver\ndriver\n");
  EXPECT_EQ(ReadFile(study_ / "it's here/out.txt"), "mine");
  EXPECT_THAT(Run("echo exit 5 > 'my model.sh'; sh './my model.sh'"), FailsWith("status 5"));
}

}  // namespace

}  // namespace zetaopt::test
