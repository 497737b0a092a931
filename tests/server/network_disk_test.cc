// A data folder on a network file system, whose locks are missing or local to each machine.

#include "tests/server/server_fixture.h"

namespace zetaopt::test {
namespace {

class NetworkDiskTest : public ServerTest, public ::testing::WithParamInterface<std::string> {
 protected:
  NetworkDiskTest() {
    options_.environment = {{"LD_PRELOAD", ZETAOPT_NETWORK_DISK}, {"NETWORK_DISK", GetParam()}};
  }

  auto RunOnTheFolder(std::vector<std::string> flags) {
    flags.insert(flags.begin(), {BuiltProgram("zetaopt-server"), "--data", server().data(),
                                 "--listen=127.0.0.1:0", "--http=127.0.0.1:0"});
    return RunProgram(flags, {.environment = options_.environment});
  }
  std::filesystem::path claim() { return server().data() / "server.claim"; }

  const Problem problem_ = Valley(kManyVariables, 6);
  const UnbrokenRun run_ = RunInProcess(problem_);
};
INSTANTIATE_TEST_SUITE_P(, NetworkDiskTest, ::testing::Values("nolock", "noflock"),
                         [](const auto& kind) { return kind.param; });

TEST_P(NetworkDiskTest, ARunOutlivesAKillWithoutSharedMemory) {
  ASSERT_OK(api().Create("s", problem_));
  ASSERT_OK(FollowRun(api(), "s", run_, 5));
  EXPECT_FALSE(exists(server().data() / "sessions.db-shm"));
  Restart();
  EXPECT_OK(FinishRun(api(), "s", run_));
  ASSERT_OK(api().Delete("s"));
  EXPECT_TRUE(is_empty(server().data() / "arrays"));
  EXPECT_EQ(server().Stop(), 0);
  EXPECT_FALSE(exists(claim()));
}

TEST_P(NetworkDiskTest, NoOtherProcessGetsAtTheFolderUntilItsServerStops) {
  ASSERT_OK(api().Create("s", problem_));
  ASSERT_OK(FollowRun(api(), "s", run_, 5));
  const TempFolder backup;
  EXPECT_THAT(RunOnTheFolder({}).err, HasSubstr("is in use by another zetaopt-server, process"));
  EXPECT_THAT(RunOnTheFolder({"--backup", backup.path()}).err, HasSubstr("stop its server"));

  server().Kill();
  EXPECT_EQ(RunOnTheFolder({"--backup", backup.path()}).err, "");
  const ServerProcess restored({.data = backup.path()});
  EXPECT_OK(FinishRun(Api(restored.address()), "s", run_));
}

constexpr char kForeignClaim[] = "node7 4242 elsewhere\n";

using NetworkClaimTest = NetworkDiskTest;
INSTANTIATE_TEST_SUITE_P(, NetworkClaimTest, ::testing::Values("noflock"),
                         [](const auto& kind) { return kind.param; });

TEST_P(NetworkClaimTest, TheClaimOfAMachineThatDiedIsWaitedOut) {
  ASSERT_OK(api().Create("s", problem_));
  ASSERT_OK(FollowRun(api(), "s", run_, 5));
  server().Kill();
  WriteFile(claim(), kForeignClaim);
  Restart();
  EXPECT_OK(FinishRun(api(), "s", run_));
}

TEST_P(NetworkClaimTest, AServerEndsOnceAnotherHasClaimedItsFolder) {
  const TempFolder data;
  Process ousted({BuiltProgram("zetaopt-server"), "--data", data.path(), "--listen=127.0.0.1:0",
                  "--http=127.0.0.1:0"},
                 {.environment = options_.environment});
  ASSERT_TRUE(WaitUntil([&] { return ousted.err().find("serving") != std::string::npos; }));
  WriteFile(data / "server.claim", kForeignClaim);
  EXPECT_EQ(ousted.Wait(kPatience), 1);
  EXPECT_THAT(ousted.err(), HasSubstr("another server has taken the data folder"));
  EXPECT_EQ(ReadFile(data / "server.claim"), kForeignClaim);
}

}  // namespace
}  // namespace zetaopt::test
