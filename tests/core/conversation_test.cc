// The rules of Ask() and Tell(), and bad input.

#include <cmath>
#include <functional>

#include "tests/core/expectations.h"

namespace zetaopt::testing {
namespace {

TestProblem ThreeByTwo() {
  const auto formulas = [](const Point& x) -> Point {
    return {x[0] + x[1] + x[2], x[0] * x[0] + x[1] * x[1] - 2.0, x[2] * x[2] - 1.0};
  };
  return FromFormulas(formulas, {{0.1, 0.2, 0.3}});
}

Answer WithDerivatives(const TestProblem& test, const Request& request) {
  return {test.values(request.design), test.derivatives(request.design)};
}

void ExpectInvalid(const absl::Status& status, const std::string& words) {
  EXPECT_EQ(status.code(), absl::StatusCode::kInvalidArgument) << words;
  EXPECT_THAT(status.ToString(), HasSubstr(words));
}

TEST(Conversation, ABadProblemIsRefusedByFieldAndIndex) {
  const std::vector<std::pair<std::string, std::function<void(Problem&)>>> mistakes = {
      {"variables.start has 0", [](Problem& p) { p.variables.start.clear(); }},
      {"variables.start[1] is nan", [](Problem& p) { p.variables.start[1] = NAN; }},
      {"variables.lower has 1 entries, but needs 3", [](Problem& p) { p.variables.lower = {0}; }},
      {"variables.upper[2] is nan",
       [](Problem& p) {
         p.variables.upper = {1, 1, NAN};
       }},
      {"constraints.lower[1] is 1, above",
       [](Problem& p) {
         p.constraints.lower = {-1, 1};
         p.constraints.upper = {0, 0};
       }},
      {"constraints.names has 1", [](Problem& p) { p.constraints.names = {"stress"}; }},
      {"constraints.count is -1", [](Problem& p) { p.constraints.count = -1; }},
      {"options.max_evaluations is 0", [](Problem& p) { p.options.max_evaluations = 0; }},
      {"options.max_move is nan", [](Problem& p) { p.options.max_move = NAN; }},
      {"options.tolerance is 0", [](Problem& p) { p.options.tolerance = 0; }},
      {"options.zeta is 1", [](Problem& p) { p.options.zeta = 1; }},
      {"takes no equality", [](Problem& p) {
         p.constraints.lower = p.constraints.upper = {0, 0}, p.options.method = Method::kMomentum;
       }}};
  for (const auto& [words, make] : mistakes) {
    Problem problem = ThreeByTwo().problem;
    make(problem);
    ExpectInvalid(Optimizer::Create(problem).status(), words);
  }
}

TEST(Conversation, ALowerLimitAloneLeavesNoUpperOne) {
  // The first constraint is x >= 1, and the second, which has no limit, y + 2 <= 0.
  TestProblem test = FromFormulas(
      [](const Point& x) {
        return Point{x[0] * x[0] + x[1] * x[1], x[0], x[1] + 2.0};
      },
      {.start = {3, -3}});
  test.problem.constraints.lower = {1, -kNone};
  EXPECT_THAT(RunToEnd(test).result.best->x, IsNear({1, -2}, 1e-4));
}

TEST(Conversation, ABadAnswerChangesNothingAndACorrectedOneIsAccepted) {
  const auto jacobian = [](const Jacobian& bad) {
    return [=](Answer& a) { a.derivatives->jacobian = bad; };
  };
  const std::vector<std::pair<std::string, std::function<void(Answer&)>>> mistakes = {
      {"objective is inf", [](Answer& a) { a.values->objective = kNone; }},
      {"constraints[1] is nan", [](Answer& a) { a.values->constraints[1] = NAN; }},
      {"constraints has 1 entries", [](Answer& a) { a.values->constraints.pop_back(); }},
      {"values are missing", [](Answer& a) { a.values.reset(); }},
      {"failure is given together", [](Answer& a) { a.failure = "crashed"; }},
      {"gradient[0] is -inf", [](Answer& a) { a.derivatives->gradient[0] = -kNone; }},
      {"products are given",
       [](Answer& a) {
         a.derivatives->products = {{1, 2, 3}};
       }},
      {"jacobian[1, 2] is nan", jacobian({{0, 0, 0, 0, 0, NAN}})},
      {"jacobian[1, 2] is nan", jacobian({{NAN}, {0, 0, 1}, {2}})},
      {"jacobian[1, 0] is nan", jacobian({.values = {NAN, 0, 0}, .rows = {{1}}})},
      {"jacobian.values has 1 entries, but needs 6", jacobian({{1}})},
      {"jacobian.columns[0] is 3", jacobian({{1}, {0, 1, 1}, {3}})},
      {"jacobian.row_starts[2] is 1", jacobian({{1}, {0, 2, 1}, {0}})},
      {"jacobian.rows[1] is 0", jacobian({.values = Numbers(6), .rows = {{1, 0}}})}};
  const TestProblem test = ThreeByTwo();
  Optimizer optimizer = *Optimizer::Create(test.problem);
  const std::string before = optimizer.Save();
  for (const auto& [words, make] : mistakes) {
    Answer answer = WithDerivatives(test, *optimizer.Ask());
    make(answer);
    ExpectInvalid(optimizer.Tell(answer).status(), words);
    EXPECT_EQ(optimizer.Save(), before);
  }
  EXPECT_TRUE(optimizer.Tell(WithDerivatives(test, *optimizer.Ask())).ok());
}

TEST(Conversation, DerivativesSentAlongChangeNoDesign) {
  const TestProblem test = ThreeByTwo();
  Optimizer optimizer = *Optimizer::Create(test.problem);
  std::vector<Numbers> designs;
  while (const Request* request = optimizer.Ask()) {
    ASSERT_EQ(request->kind, RequestKind::kValues);
    designs.push_back(request->design);
    ASSERT_TRUE(optimizer.Tell(WithDerivatives(test, *request)).ok());
  }
  EXPECT_EQ(designs, RunToEnd(test).designs);
  EXPECT_EQ(optimizer.Tell({}).status().code(), absl::StatusCode::kFailedPrecondition);
}

TEST(Conversation, OneAdjointSolveForEachKeptDesign) {
  TestProblem test = ThreeByTwo();
  test.problem.derivative_form = DerivativeForm::kAdjoint;
  Optimizer optimizer = *Optimizer::Create(test.problem);
  size_t solves = 0;
  size_t kept = 0;
  while (const Request* request = optimizer.Ask()) {
    solves += request->weights.size();
    const bool is_new = request->kind == RequestKind::kValues;
    const Outcome outcome = optimizer.Tell(test.Simulate(*request))->outcome;
    if (is_new && outcome == Outcome::kKept) ++kept;
  }
  EXPECT_EQ(solves, kept);
  EXPECT_THAT(optimizer.result().best->x, IsNear({-1, -1, -1}, 1e-3));
}

TEST(Conversation, AFailedFirstSimulationStopsTheRunAndSaysWhy) {
  Optimizer optimizer = *Optimizer::Create(ThreeByTwo().problem);
  EXPECT_EQ(optimizer.Tell({.failure = "no licence"})->outcome, Outcome::kFailed);
  EXPECT_EQ(optimizer.Ask(), nullptr);
  EXPECT_THAT(optimizer.result().message, HasSubstr("no licence"));
  EXPECT_FALSE(optimizer.result().best);
}

TEST(Conversation, WithoutDerivativesOnABoundTheStartMovesInside) {
  const TestProblem test = FromFormulas(
      [](const Point& x) -> Point { return {x[0] - std::sqrt(x[0])}; }, {{0}, {0}, {1}});
  Optimizer optimizer = *Optimizer::Create(test.problem);
  ASSERT_TRUE(optimizer.Tell({.values = Values{}}).ok());
  ASSERT_TRUE(optimizer.Tell({.failure = "infinite slope"}).ok());
  EXPECT_EQ(optimizer.Ask()->design, Numbers{0.01});
  Trace trace{.designs = {{0}}};
  Continue(test, optimizer, trace);
  EXPECT_THAT(trace.result.best->x, IsNear({0.25}, 1e-4));
}

TEST(Conversation, ADamagedOrForeignStateIsRefused) {
  const Problem problem = ThreeByTwo().problem;
  const std::string state = Optimizer::Create(problem)->Save();
  for (size_t k = 0; k < state.size(); k += 7) {
    std::string damaged = state;
    damaged[k] ^= 2;
    EXPECT_EQ(Optimizer::Restore(problem, damaged).status().code(),
              k == 0 ? absl::StatusCode::kFailedPrecondition : absl::StatusCode::kDataLoss);
    EXPECT_EQ(Optimizer::Restore(problem, state.substr(0, k)).status().code(),
              absl::StatusCode::kDataLoss);
  }
  ExpectInvalid(Optimizer::Restore({.variables = {{1}}}, state).status(), "another problem");
}

TEST(Conversation, AWarmStartTakesThePendingAnswerAndGoesOnFromTheBest) {
  const TestProblem test = ThreeByTwo();
  for (int answers = 0; answers < 6; ++answers) {
    Optimizer old = *Optimizer::Create(test.problem);
    for (int k = 0; k < answers; ++k) ASSERT_TRUE(old.Tell(test.Simulate(*old.Ask())).ok());
    const Result& so_far = old.result();
    Optimizer warm =
        *Optimizer::WarmStart(test.problem, {*old.Ask(), so_far.evaluations, 0, so_far.best});
    EXPECT_EQ(*warm.Ask(), *old.Ask());
    Trace trace{.designs = std::vector<Numbers>(so_far.evaluations)};
    Continue(test, warm, trace);
    EXPECT_EQ(trace.result.status, RunStatus::kConverged);
    EXPECT_EQ(trace.result.evaluations, trace.designs.size());
    EXPECT_THAT(trace.result.best->x, IsNear({-1, -1, -1}, 1e-3));
  }
}

}  // namespace
}  // namespace zetaopt::testing
