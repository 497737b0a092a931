// Bad input and limits: a clear refusal, and a session that goes on as if nothing had happened.

#include <cmath>

#include "tests/server/server_fixture.h"

namespace zetaopt::test {
namespace {

using BadInputTest = ServerTest;
using LimitTest = ServerTest;

constexpr StatusCode kInvalid = StatusCode::kInvalidArgument;
constexpr StatusCode kExhausted = StatusCode::kResourceExhausted;

// A head that promises arrays, and none of them.
v1::CreateSessionRequest HeadAlone(int64_t variables, int64_t constraints) {
  v1::CreateSessionRequest head;
  head.mutable_problem()->set_variable_count(variables);
  head.mutable_problem()->set_constraint_count(constraints);
  return head;
}

TEST_F(BadInputTest, BadAnswersChangeNothing) {
  const Problem problem = Valley(9, 6, DerivativeForm::kJacobian);
  const UnbrokenRun run = RunInProcess(problem);
  ASSERT_OK(api().Create("s", problem));
  const auto spoilt = [&](int64_t number, const std::function<void(Answer&)>& spoil) {
    Answer answer = SimulateValley(run.request(number));
    spoil(answer);
    return api().Tell("s", number, answer).status();
  };
  EXPECT_THAT(spoilt(1, [](Answer& a) { a.values->objective = INFINITY; }),
              Fails(kInvalid, "objective"));
  EXPECT_THAT(spoilt(1, [](Answer& a) { a.values->constraints[2] = NAN; }),
              Fails(kInvalid, "constraints[2]"));
  EXPECT_THAT(spoilt(1, [](Answer& a) { a.values->constraints.pop_back(); }),
              Fails(kInvalid, "constraints"));
  EXPECT_THAT(spoilt(1, [](Answer& a) { a.values.reset(); }), Fails(kInvalid, "values"));
  EXPECT_THAT(api().Tell("s", 0, {.failure = ""}), Fails(kInvalid, "request_number"));
  EXPECT_THAT(api().Tell("s", 2, {.failure = ""}),
              Fails(StatusCode::kFailedPrecondition, "request_number"));
  ASSERT_OK(FollowRun(api(), "s", run, 1));

  const std::string before = api().Get("s").value().DebugString();
  EXPECT_THAT(spoilt(2, [](Answer& a) { a.derivatives->jacobian.columns[1] = 9; }),
              Fails(kInvalid, "columns[1]"));
  EXPECT_THAT(spoilt(2, [](Answer& a) { a.derivatives->jacobian.row_starts[1] = -1; }),
              Fails(kInvalid, "row_starts"));
  EXPECT_THAT(spoilt(2, [](Answer& a) { a.derivatives->jacobian.values[3] = NAN; }),
              Fails(kInvalid, "acobian"));
  EXPECT_THAT(spoilt(2, [](Answer& a) { a.derivatives->gradient.push_back(0); }),
              Fails(kInvalid, "gradient"));

  const std::vector<v1::TellRequest> good = TellMessages("s", 2, SimulateValley(run.request(2)));
  std::vector<v1::TellRequest> out_of_order = good;
  out_of_order.front().mutable_chunks(0)->set_offset(8);
  EXPECT_THAT(api().Tell(out_of_order), Fails(kInvalid, "out of order"));
  std::vector<v1::TellRequest> abandoned = good;
  abandoned.front().set_more(true);
  EXPECT_THAT(api().Tell(abandoned), Fails(kInvalid, "broke off"));
  EXPECT_THAT(api().Tell({}), Fails(kInvalid, "no message"));

  EXPECT_EQ(api().Get("s").value().DebugString(), before);
  EXPECT_OK(FinishRun(api(), "s", run));
}

TEST_F(BadInputTest, BadProblemsMakeNoSession) {
  Problem crossed = Valley(6, 5);
  crossed.variables.lower[4] = 3;
  EXPECT_THAT(api().Create("s", crossed), Fails(kInvalid, "[4]"));
  Problem long_name = Valley(6, 5);
  long_name.objective.name.assign(5000, 'f');
  EXPECT_THAT(api().Create("s", long_name), Fails(kInvalid, "objective_name"));
  EXPECT_THAT(api().Create("s", Valley(6, 0)), Fails(kInvalid, "max_evaluations"));
  EXPECT_THAT(api().Create("s", Valley(6, 5), 0), Fails(kInvalid, "keep_every"));
  EXPECT_THAT(api().Create({HeadAlone(-1, 0)}), Fails(kInvalid, "variable_count"));
  EXPECT_THAT(api().Create({v1::CreateSessionRequest()}), Fails(kInvalid, "problem"));
  EXPECT_EQ(api().List().value().sessions_size(), 0);
}

TEST_F(LimitTest, RefusesSizesFromTheHeadAloneAndNamesTheFlag) {
  options_.flags = {"--max-memory=16GiB"};
  EXPECT_THAT(api().Create({HeadAlone(10'000'000, 0)}), Fails(kInvalid, "start"));
  EXPECT_THAT(api().Create({HeadAlone(int64_t{1} << 60, 0)}), Fails(kExhausted, "--max-variables"));
  EXPECT_THAT(api().Create({HeadAlone(1, 20'000'001)}), Fails(kExhausted, "--max-constraints"));
  EXPECT_THAT(api().Create({HeadAlone(20'000'000, 20'000'000)}), Fails(kExhausted, "--max-memory"));
}

TEST_F(LimitTest, CountsTheSetsOfWeightsBeforeAnythingIsSimulated) {
  options_.flags = {"--max-memory=128MiB"};
  Problem problem{.variables = {.start = std::vector<double>(3000)},
                  .constraints = {.count = 3000},
                  .derivative_form = DerivativeForm::kAdjoint};
  problem.options.adjoint_solves = 500;
  EXPECT_THAT(api().Create("s", problem), Fails(kExhausted, "--max-memory"));
  problem.options.adjoint_solves = 4;
  EXPECT_OK(api().Create("s", problem));
}

TEST_F(LimitTest, RefusesAJacobianFromItsFirstChunk) {
  options_.flags = {"--max-nonzeros=500000", "--max-memory=8MiB"};
  const Problem problem = Valley(9, 6, DerivativeForm::kJacobian);
  const UnbrokenRun run = RunInProcess(problem);
  ASSERT_OK(api().Create("s", problem));
  ASSERT_OK(FollowRun(api(), "s", run, 1));
  const auto claim = [&](uint64_t values) {
    std::vector<v1::TellRequest> messages = TellMessages("s", 2, SimulateValley(run.request(2)));
    for (v1::Chunk& chunk : *messages.front().mutable_chunks()) {
      if (chunk.array() == v1::ARRAY_JACOBIAN_VALUES)
        chunk.set_total_bytes(values * sizeof(double));
    }
    return api().Tell(messages).status();
  };
  EXPECT_THAT(claim(500'001), Fails(kExhausted, "--max-nonzeros"));
  EXPECT_THAT(claim(500'000), Fails(kExhausted, "--max-memory"));
  EXPECT_OK(FinishRun(api(), "s", run));
}

TEST_F(LimitTest, AFullServerStillResumesItsSessions) {
  options_.flags = {"--max-sessions=2"};
  ASSERT_OK(api().Create("a", Valley(3, 5)));
  ASSERT_OK(api().Create("b", Valley(3, 5)));
  EXPECT_THAT(api().Create("c", Valley(3, 5)), Fails(kExhausted, "--max-sessions"));
  EXPECT_OK(api().Create("a", Valley(3, 5)));
  ASSERT_OK(api().Delete("a"));
  EXPECT_OK(api().Create("c", Valley(3, 5)));
}

TEST_F(LimitTest, TooManyStreamsDoNotKeepAnAnswerOut) {
  options_.flags = {"--max-streams=3"};
  ASSERT_OK(api().Create("s", Valley(3, 5)));
  std::array<std::optional<OptimizeStream>, 3> streams;
  for (auto& stream : streams) ASSERT_OK(stream.emplace(api(), "s").Receive());
  EXPECT_THAT(OptimizeStream(api(), "s").Receive(), Fails(kExhausted, "--max-streams"));
  EXPECT_OK(FollowRun(api(), "s", RunInProcess(Valley(3, 5)), 2));
  streams[0].reset();
  EXPECT_TRUE(WaitUntil([&] { return OptimizeStream(api(), "s").Receive().ok(); }));
}

TEST_F(LimitTest, SessionsTakeTurnsInMemoryThatIsTooSmallForAll) {
  options_.flags = {"--max-memory=8MiB"};
  const Problem problem = Valley(kManyVariables, 3);
  const UnbrokenRun run = RunInProcess(problem);
  const std::vector<std::string> names = {"a", "b", "c", "d", "e", "f"};
  for (const std::string& name : names) ASSERT_OK(api().Create(name, problem));
  for (const std::string& name : names) ASSERT_OK(FollowRun(api(), name, run, 2));
  for (const std::string& name : names) EXPECT_OK(FinishRun(api(), name, run));
}

}  // namespace
}  // namespace zetaopt::test
