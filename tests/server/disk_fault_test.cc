// Power cuts, a full disk, backups under traffic, and how much room a session takes.

#include <csignal>
#include <future>
#include <random>

#include "tests/server/server_fixture.h"

namespace zetaopt::test {
namespace {

namespace fs = std::filesystem;

class DiskFaultTest : public ServerTest {
 protected:
  DiskFaultTest() {
    options_.environment = {{"LD_PRELOAD", ZETAOPT_FAULTY_DISK}, {"FAULTY_DISK", control_.path()}};
  }

  // Works until the power goes, restarts, and checks what is left. Each round changes the budget,
  // so that snapshots and dropped segments are hit as well as answers.
  absl::Status SurviveCut(int syncs, unsigned seed) {
    WriteFile(control_ / "next", std::to_string(syncs) + " " + std::to_string(seed));
    fs::rename(control_ / "next", control_ / "cut");
    absl::Status status;
    while (status.ok()) {
      status = api()
                   .Create("s", Valley(kManyVariables, kBudget - ++rounds_ % 2), /*keep_every=*/2)
                   .status();
      for (int i = 0; i < 3 && status.ok(); ++i) {
        const absl::StatusOr<std::optional<Request>> request = api().Ask("s");
        RETURN_IF_ERROR(request.status());
        if (*request != run_.request(acknowledged_ + 1))
          return absl::InternalError("another request");
        status = api().Tell("s", acknowledged_ + 1, SimulateValley(**request)).status();
        if (status.ok()) ++acknowledged_;
      }
    }
    EXPECT_EQ(server().process().Wait(kPatience), 128 + SIGKILL) << status;
    fs::remove(control_ / "cut");
    Restart();
    if (acknowledged_ == 0 && absl::IsNotFound(api().Get("s").status())) return absl::OkStatus();
    ASSIGN_OR_RETURN(const std::optional<Request> pending, api().Ask("s"));
    if (Logged(server(), "warm start")) return absl::DataLossError("the journal was damaged");
    // The answer that was under way may or may not have been stored.
    if (pending == run_.request(acknowledged_ + 2)) ++acknowledged_;
    if (pending == run_.request(acknowledged_ + 1)) return absl::OkStatus();
    return absl::DataLossError("an acknowledged answer was lost");
  }

  static constexpr int kBudget = 120;

  TempFolder control_;
  const UnbrokenRun run_ = RunInProcess(Valley(kManyVariables, kBudget));
  int rounds_ = 0;
  int64_t acknowledged_ = 0;
};

TEST_F(DiskFaultTest, NoAcknowledgedAnswerIsLostToTornOrDroppedWrites) {
  server();
  std::mt19937 random(1);
  for (int cut = 0; cut < 30; ++cut) ASSERT_OK(SurviveCut(random() % 25, random())) << cut;
  EXPECT_GT(acknowledged_, 20);
  ASSERT_OK(api().Create("s", Valley(kManyVariables, kBudget)));
  EXPECT_OK(FinishRun(api(), "s", run_));
  for (const Request& request : run_.requests) {
    if (request.evaluation % 2 != 0) continue;
    EXPECT_TRUE(api().GetDesign("s", request.evaluation).value().x == request.design);
  }
}

TEST_F(DiskFaultTest, TheSameTestFailsOnADiskThatDoesNotSync) {
  server();
  WriteFile(control_ / "lie", "");
  EXPECT_FALSE(SurviveCut(20, 1).ok());
}

TEST_F(DiskFaultTest, AFullDiskIsAClearErrorAndTheRunGoesOnOnceThereIsRoom) {
  for (const auto& [variables, cause] :
       {std::pair{12, "disk is full"}, {kManyVariables, "No space left on device"}}) {
    const Problem problem = Valley(variables, 6);
    const UnbrokenRun run = RunInProcess(problem);
    const std::string name = std::to_string(variables);
    ASSERT_OK(api().Create(name, problem));
    ASSERT_OK(FollowRun(api(), name, run, 1));

    WriteFile(control_ / "full", "");
    EXPECT_THAT(FollowRun(api(), name, run, 1), Fails(StatusCode::kUnavailable, cause));
    EXPECT_THAT(api().Create("other", problem), Fails(StatusCode::kUnavailable, cause));
    EXPECT_EQ(api().Ask(name).value(), run.request(2));
    EXPECT_OK(api().GetDesign(name, 0));
    fs::remove(control_ / "full");
    EXPECT_OK(FinishRun(api(), name, run));
  }
}

TEST_F(DiskFaultTest, ASessionCanBeDeletedFromAFullDisk) {
  for (const char* name : {"gone", "stays"}) {
    ASSERT_OK(api().Create(name, Valley(kManyVariables, kBudget)));
    ASSERT_OK(FollowRun(api(), name, run_, 4));
  }
  WriteFile(control_ / "tight", "");
  EXPECT_THAT(api().Cancel("gone"), Fails(StatusCode::kUnavailable, "disk is full"));
  ASSERT_OK(api().Delete("gone"));
  EXPECT_THAT(api().Get("gone"), Fails(StatusCode::kNotFound, "gone"));
  fs::remove(control_ / "tight");
  Restart();
  EXPECT_OK(FollowRun(api(), "stays", run_, 4));
}

TEST_F(DiskFaultTest, AnAnswerIsNotAcknowledgedIfItsSyncFails) {
  for (const int variables : {12, kManyVariables}) {
    const Problem problem = Valley(variables, 6);
    const UnbrokenRun run = RunInProcess(problem);
    const std::string name = std::to_string(variables);
    ASSERT_OK(api().Create(name, problem));
    ASSERT_OK(FollowRun(api(), name, run, 1));

    WriteFile(control_ / "broken", "");
    EXPECT_THAT(FollowRun(api(), name, run, 1),
                Fails(StatusCode::kUnavailable, variables == 12 ? "I/O error" : "cannot sync"));
    fs::remove(control_ / "broken");
    EXPECT_EQ(api().Ask(name).value(), run.request(2));
    EXPECT_OK(FinishRun(api(), name, run));
  }
}

using DiskTest = ServerTest;

uintmax_t LogBytes(const fs::path& data) {
  uintmax_t bytes = 0;
  for (const auto& file : fs::directory_iterator(data / "arrays")) bytes += file.file_size();
  return bytes;
}

TEST_F(DiskTest, UseIsBoundedAndSnapshotsRestoreBitForBit) {
  options_.flags = {"--keep-every=1000"};
  constexpr int kAnswers = 600;
  constexpr uintmax_t kArrayBytes = kManyVariables * sizeof(double);
  const Problem problem = Valley(kManyVariables, kAnswers);
  const UnbrokenRun run = RunInProcess(problem);
  ASSERT_GT(run.requests.size(), kAnswers);
  ASSERT_OK(api().Create("s", problem));
  for (int answers = 0; answers < kAnswers; answers += 50) {
    ASSERT_OK(FollowRun(api(), "s", run, 50));
    // Without snapshots it would pass this halfway.
    EXPECT_LT(LogBytes(server().data()), 500 * kArrayBytes);
    if (answers % 150 == 100) Restart();
  }
  ASSERT_OK(api().Delete("s"));
  EXPECT_EQ(LogBytes(server().data()), 0);
}

TEST_F(DiskTest, BackupsTakenUnderTrafficGoOnAsTheOriginal) {
  constexpr int kBudget = 40;
  const UnbrokenRun run = RunInProcess(Valley(kManyVariables, kBudget));
  ASSERT_OK(api().Create("s", Valley(kManyVariables, kBudget), /*keep_every=*/5));
  ASSERT_OK(FollowRun(api(), "s", run, 2));
  std::atomic<bool> done = false;
  // Each new budget replaces a log file.
  auto traffic = std::async(std::launch::async, [&] {
    for (int round = 0; !done; ++round) {
      RETURN_IF_ERROR(api().Create("s", Valley(kManyVariables, kBudget - round % 2)).status());
      RETURN_IF_ERROR(FollowRun(api(), "s", run, 1));
    }
    return absl::OkStatus();
  });
  const TempFolder backups;
  const auto back_up = [&](const std::string& name) {
    return RunProgram(
        {BuiltProgram("zetaopt-server"), "--data", server().data(), "--backup", backups / name});
  };
  for (const char* name : {"a", "b", "c"}) EXPECT_EQ(back_up(name).err, "");
  done = true;
  ASSERT_OK(traffic.get());
  EXPECT_THAT(back_up("a").err, HasSubstr("is not empty"));

  for (const char* name : {"a", "b", "c"}) {
    const ServerProcess restored({.data = backups / name});
    const Api copy(restored.address());
    EXPECT_TRUE(copy.Create("s", Valley(kManyVariables, kBudget)).value().resumed());
    EXPECT_OK(FinishRun(copy, "s", run));
  }
}

class LargeProblemTest : public BothStoresTest {};
TEST_ON_BOTH_STORES(LargeProblemTest);

TEST_P(LargeProblemTest, WorksThroughAStockChannel) {
  const Problem problem = Valley(600'000, 2);
  const UnbrokenRun run = RunInProcess(problem);
  ASSERT_OK(api().Create("s", problem));
  ASSERT_OK(FollowRun(api(), "s", run, 2));
  Restart();
  EXPECT_OK(FinishRun(api(), "s", run));
  EXPECT_TRUE(api().GetProblem("s").value() == problem);
}

}  // namespace
}  // namespace zetaopt::test
