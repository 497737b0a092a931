// Steps that take long or much memory, and sessions that leave memory between steps.

#include <future>

#include "server/metrics/metrics.h"
#include "server/sessions/session_service.h"
#include "server/sessions/stored_session.h"
#include "server/store/sqlite_store.h"
#include "tests/server/server_fixture.h"

namespace zetaopt::test {
namespace {

// A constraint on each point of a cubic grid and its neighbours. The factors of its Newton system
// take some 200 MB, and a step takes minutes.
class GridTest : public BothStoresTest {
 protected:
  static constexpr int kSide = 30;
  static constexpr int kPoints = kSide * kSide * kSide;

  GridTest() {
    problem_.variables.start.assign(kPoints, 1);
    problem_.constraints.count = kPoints;
    answer_.values = {.objective = kPoints, .constraints = std::vector<double>(kPoints, -1e-3)};
    answer_.derivatives = {.gradient = std::vector<double>(kPoints, 1)};
    Jacobian& jacobian = answer_.derivatives->jacobian;
    jacobian.row_starts = {0};
    for (int point = 0; point < kPoints; ++point) {
      for (const int offset : {-kSide * kSide, -kSide, -1, 0, 1, kSide, kSide * kSide}) {
        if (point + offset >= 0 && point + offset < kPoints)
          jacobian.columns.push_back(point + offset);
      }
      jacobian.row_starts.push_back(std::ssize(jacobian.columns));
    }
    jacobian.values.assign(jacobian.columns.size(), -1);
  }

  // Returns once the server has had a moment to begin the step. No test counts on that it has.
  template <typename Call>
  static auto Begin(Call call) {
    auto result = std::async(std::launch::async, call);
    result.wait_for(std::chrono::milliseconds(300));
    return result;
  }

  Problem problem_;
  Answer answer_;
};
TEST_ON_BOTH_STORES(GridTest);

TEST_P(GridTest, CancelSigtermAndDeleteBreakOffAStep) {
  ASSERT_OK(api().Create("s", problem_));
  auto told = Begin([&] { return api().Tell("s", 1, answer_); });
  // With PostgreSQL, another replica is told to cancel.
  std::optional<ServerProcess> replica;
  if (postgres_) replica.emplace(options_);
  ASSERT_OK(Api((replica ? *replica : server()).address()).Cancel("s"));
  const v1::TellResponse reply = told.get().value();
  EXPECT_EQ(reply.session().status(), v1::RUN_STATUS_CANCELLED);
  EXPECT_FALSE(reply.duplicate());
  EXPECT_TRUE(api().Tell("s", 1, answer_).value().duplicate());

  ASSERT_OK(api().Create("s", problem_));
  auto asked = Begin([&] { return api().Ask("s"); });
  EXPECT_EQ(server().Stop(), 0);
  EXPECT_TRUE(absl::IsUnavailable(asked.get().status()));
  EXPECT_FALSE(Logged(server(), "without waiting"));

  Restart();
  const Api& restarted = api();
  asked = Begin([&] { return restarted.Ask("s"); });
  ASSERT_OK(restarted.Delete("s"));
  EXPECT_TRUE(absl::IsNotFound(asked.get().status()));
}

TEST_P(GridTest, AStepThatOutgrowsTheMemoryLimitIsRefusedAndItsAnswerIsNotAskedForAgain) {
  options_.flags.emplace_back("--max-memory=160MiB");
  ASSERT_OK(api().Create("s", problem_));
  EXPECT_THAT(api().Tell("s", 1, answer_), Fails(StatusCode::kResourceExhausted, "next step"));
  EXPECT_THAT(api().Ask("s"), Fails(StatusCode::kResourceExhausted, "next step"));

  problem_.options.method = Method::kMomentum;
  std::vector<v1::CreateSessionRequest> go_on = CreateMessages("s", problem_);
  go_on.front().set_go_on(true);
  ASSERT_OK(api().Create(go_on));
  EXPECT_EQ(api().Ask("s").value()->number, 2);
}

// The sessions without a server, so that every step can count as long.
class StepTest : public ::testing::Test {
 protected:
  StepTest() {
    Restart({});
    sessions_->Create({}, "s", problem_, {}).value();
  }

  void Restart(server::SessionLimits limits) {
    limits.short_step = {};
    sessions_.emplace(*store_, metrics_, limits);
  }
  absl::StatusOr<v1::TellResponse> Tell(int64_t number) {
    return sessions_->Tell({}, {"s"}, number, SimulateValley(run_.request(number)));
  }
  Request Ask() { return sessions_->Ask({}, {"s"}).value().value.request.value(); }
  stored::State State() {
    return server::StoredSession::FromRow(store_->Find({}).value().at(0)).value().state;
  }

  const Problem problem_ = Valley(6, 8, DerivativeForm::kJacobian);
  const UnbrokenRun run_ = RunInProcess(problem_);
  const TempFolder folder_;
  const std::unique_ptr<server::Store> store_ = server::OpenSqliteStore(folder_.path()).value();
  server::Metrics metrics_;
  std::optional<server::SessionService> sessions_;
};

TEST_F(StepTest, TheAnswerOfAStepThatWasBrokenOffIsNotAskedForAgain) {
  ASSERT_OK(Tell(1));
  sessions_->StopLongSteps();
  EXPECT_THAT(Tell(2), Fails(StatusCode::kUnavailable, "stopping"));
  Restart({});
  EXPECT_EQ(Ask(), run_.request(3));
  EXPECT_TRUE(Tell(2).value().duplicate());

  ASSERT_OK(sessions_->Cancel({}, {"s"}));
  ASSERT_OK(Tell(3));
  EXPECT_NE(State().held_answer(), 0);
  Restart({});
  // A new budget starts a new journal, which the answer outlives.
  ASSERT_OK(sessions_->Create({}, "s", Valley(6, 9, DerivativeForm::kJacobian), {}));
  EXPECT_EQ(Ask(), run_.request(4));
  EXPECT_EQ(State().held_answer(), 0);
}

TEST_F(StepTest, AWrongAnswerThatWasHeldUncheckedIsDropped) {
  ASSERT_OK(Tell(1));
  ASSERT_OK(Tell(2));
  Restart({});
  sessions_->StopLongSteps();
  EXPECT_THAT(sessions_->Tell({}, {"s"}, 3, {}), Fails(StatusCode::kUnavailable, "stopping"));
  Restart({});
  EXPECT_EQ(Ask(), run_.request(3));
  EXPECT_FALSE(Tell(3).value().duplicate());
}

TEST_F(StepTest, ASessionThatLeavesMemoryBetweenAnswersReplaysNothing) {
  ASSERT_OK(Tell(1));
  EXPECT_EQ(State().journal_answers(), 1);
  // Every other answer is slow, as when the derivatives come along quickly after the values.
  for (int64_t number = 2; number < std::ssize(run_.requests); ++number) {
    Restart({.idle_seconds = number % 2 == 0 ? 0.0 : 600.0});
    ASSERT_OK(Tell(number));
    EXPECT_EQ(State().journal_answers(), 0);
    EXPECT_EQ(Ask(), run_.request(number + 1));
  }
}

}  // namespace
}  // namespace zetaopt::test
