// A PostgreSQL that keeps its connections open, but has stopped answering.

#include <future>

#include "tests/server/server_fixture.h"

namespace zetaopt::test {
namespace {

class FrozenDatabaseTest : public ServerTest {
 protected:
  FrozenDatabaseTest() { options_.flags = {"--store=" + postgres_.emplace().url()}; }

  std::string HealthComplaint() {
    return RunProgram({BuiltProgram("zetaopt-server"), "--check-health", "--http",
                       server().http_address()})
        .err;
  }
};

TEST_F(FrozenDatabaseTest, CallsTimeOutAndTheServerIsUnhealthyUntilItThaws) {
  const Problem problem = Valley(12, 6);
  const UnbrokenRun run = RunInProcess(problem);
  ASSERT_OK(api().Create("s", problem));
  ASSERT_OK(FollowRun(api(), "s", run, 3));
  EXPECT_EQ(HealthComplaint(), "");

  postgres_->Freeze();
  auto complaint = std::async(std::launch::async, [this] { return HealthComplaint(); });
  EXPECT_THAT(api().Tell("s", 4, SimulateValley(run.request(4))),
              Fails(StatusCode::kUnavailable, "PostgreSQL"));
  EXPECT_THAT(complaint.get(), HasSubstr("the store is down"));

  postgres_->Thaw();
  EXPECT_EQ(HealthComplaint(), "");
  EXPECT_OK(FinishRun(api(), "s", run));
}

}  // namespace
}  // namespace zetaopt::test
