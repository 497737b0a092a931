#include "zetaopt/client.h"

#include <cmath>
#include <future>
#include <stdexcept>

#include "tests/client/cpp/nearest_point.h"
#include "tests/support/server_process.h"

namespace zetaopt::test {
namespace {

using absl::StatusCode;

class CppClient : public ::testing::Test {
 protected:
  absl::StatusOr<Result> Run(const Problem& problem, const client::Simulation& simulation) {
    return client::Minimize(problem, simulation, {"wing", Only(server_.address())});
  }

  ServerProcess server_;
  client::Client client_ = client::Client::Create(Only(server_.address())).value();
};

TEST_F(CppClient, MinimizeEqualsTheRunInProcess) {
  for (const DerivativeForm form : {DerivativeForm::kJacobian, DerivativeForm::kAdjoint}) {
    std::vector<Request> requests;
    size_t reports = 0;
    const absl::StatusOr<Result> result = client::Minimize(
        NearestPoint(form),
        [&](const Request& request) {
          return SimulateNearestPoint(requests.emplace_back(request));
        },
        {.connection = Only(server_.address()), .on_progress = [&](const auto&) { ++reports; }});
    const Trace expected = RunInProcess(NearestPoint(form));
    EXPECT_EQ(result.value().status, RunStatus::kConverged);
    EXPECT_EQ(result.value(), expected.result);
    EXPECT_EQ(requests, expected.requests);
    EXPECT_EQ(reports, requests.size());
  }
}

TEST_F(CppClient, AnErrorOrExceptionOfTheSimulationLeavesTheRunToBeResumed) {
  absl::Status mine = absl::DataLossError("mine");
  EXPECT_EQ(Run(NearestPoint(), [&](const Request&) { return mine; }).status(), mine);
  const auto throws = [](const Request& request) {
    if (request.number == 3) throw std::range_error("mine");
    return SimulateNearestPoint(request);
  };
  EXPECT_THROW(Run(NearestPoint(), throws).IgnoreError(), std::range_error);
  EXPECT_EQ(client_.Attach("wing").value().Ask().value()->number, 3);
  EXPECT_EQ(Run(NearestPoint(), SimulateNearestPoint).value(), RunInProcess(NearestPoint()).result);
  EXPECT_THAT(client_.Open("wing", NearestPoint(DerivativeForm::kAdjoint)),
              Fails(StatusCode::kAlreadyExists, "wing"));
}

TEST_F(CppClient, ARefusedAnswerMayBeCorrected) {
  client::Session session = client_.Open("wing", NearestPoint()).value();
  EXPECT_THAT(session.Tell({.failure = "early"}), Fails(StatusCode::kFailedPrecondition, "ask"));
  const Request* request = session.Ask().value();
  EXPECT_THAT(session.Tell({.values = Values{0, {NAN}}}),
              Fails(StatusCode::kInvalidArgument, "constraints[0]"));
  EXPECT_THAT(session.Tell({.values = Values{0, std::vector<double>(2'000'000)}}),
              Fails(StatusCode::kInvalidArgument, "must have 1"));
  EXPECT_EQ(session.Tell(SimulateNearestPoint(*request)), absl::OkStatus());
  EXPECT_EQ(*session.Ask().value(), RunInProcess(NearestPoint()).requests[1]);
}

TEST_F(CppClient, AJobMayAnswerByNumberAndOnlyTheFirstAnswerCounts) {
  const Request first = *client_.Open("wing", NearestPoint()).value().Ask().value();
  client::Session job = client_.Attach("wing").value();
  EXPECT_EQ(job.Tell(first.number, SimulateNearestPoint(first)), absl::OkStatus());
  EXPECT_EQ(job.Tell(first.number, {.failure = "late \xB5"}), absl::OkStatus());
  EXPECT_EQ(job.info().evaluations, 1);
  EXPECT_EQ(job.info().failures, 0);
}

TEST_F(CppClient, ReadsBackAndDeletesWhatWasStored) {
  Problem problem = NearestPoint();
  problem.options.max_evaluations = 3;
  const Result result = Run(problem, SimulateNearestPoint).value();
  EXPECT_EQ(client_.GetProblem("wing").value(), problem);
  EXPECT_EQ(client_.Get("wing").value().status, RunStatus::kLimit);
  EXPECT_EQ(client_.GetDesign("wing").value(), result.best);
  EXPECT_EQ(client_.GetDesign("wing", 1).value().x, problem.variables.start);
  const std::vector<client::HistoryEntry> history = client_.History("wing", 1).value();
  ASSERT_EQ(history.size(), 2);
  EXPECT_EQ(history[0].number, 2);
  EXPECT_LT(std::chrono::abs(std::chrono::system_clock::now() - history[0].time),
            std::chrono::hours(1));
  EXPECT_EQ(client_.Delete("wing"), absl::OkStatus());
  EXPECT_THAT(client_.Delete("wing"), Fails(StatusCode::kNotFound, "wing"));
}

TEST_F(CppClient, ListsBeyondOnePage) {
  for (int i = 0; i < 105; ++i) ASSERT_TRUE(client_.Open("", NearestPoint()).ok());
  EXPECT_EQ(client_.List().value().size(), 105);
}

TEST_F(CppClient, CarriesAShape) {
  const Problem problem{.variables = {.start = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1}},
                        .shape = Shape{.triangles = {0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2},
                                       .radius = 0.5,
                                       .fixed_axes = {7, 7, 7, 3}},
                        .options = {.max_evaluations = 2}};
  const Result result =
      Run(problem, [](const Request& request) {
        return Answer{Values{request.design[11]}, Derivatives{std::vector(12, 1.0)}};
      }).value();
  const std::vector<double> x = result.best.value_or(Design()).x;
  ASSERT_EQ(x.size(), 12);
  EXPECT_LT(x[11], 1);
  EXPECT_TRUE(std::equal(x.begin(), x.end() - 1, problem.variables.start.begin()));
}

TEST_F(CppClient, InterruptEndsAWatchAndAllLaterCalls) {
  ASSERT_TRUE(client_.Open("wing", NearestPoint()).ok());
  std::promise<void> is_watching;
  auto watch = std::async(std::launch::async, [&] {
    return client_.Watch("wing", [&](const auto&, const auto&) {
      is_watching.set_value();
      return true;
    });
  });
  is_watching.get_future().wait();
  client_.Interrupt();
  EXPECT_THAT(watch.get(), Fails(StatusCode::kCancelled, "interrupted"));
  EXPECT_THAT(client_.Get("wing"), Fails(StatusCode::kCancelled, "interrupted"));
}

}  // namespace
}  // namespace zetaopt::test
