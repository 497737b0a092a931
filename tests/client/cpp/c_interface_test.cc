#include <cmath>
#include <memory>

#include "tests/client/cpp/nearest_point.h"
#include "tests/support/server_process.h"
#include "zetaopt.h"

namespace zetaopt::test {
namespace {

using Handle = std::unique_ptr<zetaopt_session, decltype(&zetaopt_free)>;
using ::testing::HasSubstr;

class CInterface : public ::testing::Test {
 protected:
  Handle Describe() {
    Handle handle(zetaopt_new(3, NearestPoint().variables.start.data(), 1), zetaopt_free);
    const double limit = 3;
    zetaopt_set_limits(handle.get(), nullptr, &limit);
    zetaopt_name_constraint(handle.get(), 0, "total");
    zetaopt_set_text(handle.get(), ZETAOPT_OPTION_SERVER, server_.address().c_str());
    return handle;
  }

  // Runs to the end with `tell_derivatives(gradient)`, and expects the optimum.
  void Solve(zetaopt_session* session, const std::function<int(const double*)>& tell_derivatives) {
    ASSERT_EQ(zetaopt_open(session, nullptr), ZETAOPT_OK) << zetaopt_error(session);
    int request = 0;
    while ((request = zetaopt_ask(session, x_.data())) > 0) {
      const Values values = NearestPointValues(x_);
      if (request == ZETAOPT_DERIVATIVES) {
        tell_derivatives(NearestPointGradient(x_).data());
      } else if (zetaopt_design_number(session) == 2) {
        server_.Restart();
        zetaopt_tell_failure(session, "mesh inverted");
      } else {
        zetaopt_tell_values(session, values.objective, values.constraints.data());
      }
    }
    ASSERT_EQ(request, ZETAOPT_DONE) << zetaopt_error(session);
    EXPECT_STREQ(zetaopt_status(session), "converged") << zetaopt_message(session);
    double objective = 0, total = 0, multiplier = 0;
    ASSERT_EQ(zetaopt_best(session, x_.data(), &objective, &total, &multiplier), ZETAOPT_OK);
    EXPECT_EQ(NearestPointValues(x_), (Values{objective, {total}}));
    EXPECT_NEAR(objective, 3, 1e-3);
    EXPECT_NEAR(multiplier, 2, 1e-2);
  }

  ServerProcess server_;
  std::vector<double> x_ = std::vector<double>(3);
};

TEST_F(CInterface, SolvesInEachFormThroughAFailureAndARestart) {
  const double ones[] = {1, 1, 1};
  Handle s = Describe();
  Solve(s.get(), [&](const double* df) { return zetaopt_tell_jacobian(s.get(), df, ones); });

  const int64_t starts[] = {0, 3};
  const int32_t columns[] = {2, 0, 1};
  s = Describe();
  Solve(s.get(), [&](const double* df) {
    return zetaopt_tell_sparse_jacobian(s.get(), df, starts, columns, ones);
  });

  s = Describe();
  zetaopt_set_number(s.get(), ZETAOPT_OPTION_ADJOINT, 1);
  Solve(s.get(), [&](const double* df) {
    std::vector<double> products;
    for (int k = 0; k < zetaopt_weight_sets(s.get()); ++k) {
      double weight = 0;
      zetaopt_weights(s.get(), k, &weight);
      products.insert(products.end(), 3, weight);
    }
    return zetaopt_tell_products(s.get(), df, products.data());
  });
}

TEST_F(CInterface, GoesOnAfterAnOutageAndWithAnotherLimit) {
  const auto open = [&](const char* model, double limit, bool go_on) {
    Handle s = Describe();
    zetaopt_set_limits(s.get(), nullptr, &limit);
    zetaopt_set_text(s.get(), ZETAOPT_OPTION_MODEL, model);
    zetaopt_set_number(s.get(), ZETAOPT_OPTION_GO_ON, go_on ? 1 : 0);
    zetaopt_open(s.get(), "wing");
    return s;
  };
  const double ones[] = {1, 1, 1};
  Handle s = open("mesh-1", 3, false);
  zetaopt_ask(s.get(), x_.data());
  const Values values = NearestPointValues(x_);
  zetaopt_tell_values(s.get(), values.objective, values.constraints.data());
  zetaopt_ask(s.get(), x_.data());
  zetaopt_tell_jacobian(s.get(), NearestPointGradient(x_).data(), ones);
  while (zetaopt_ask(s.get(), x_.data()) > 0) zetaopt_tell_failure(s.get(), "no licence");
  EXPECT_EQ(zetaopt_outage(s.get()), 1);
  EXPECT_THAT(zetaopt_message(s.get()), HasSubstr("no licence"));

  EXPECT_THAT(zetaopt_error(open("mesh-2", 3, false).get()), HasSubstr("another simulation model"));
  EXPECT_THAT(zetaopt_error(open("mesh-1", 2, false).get()), HasSubstr("go_on"));
  s = open("mesh-1", 3, false);
  EXPECT_EQ(zetaopt_outage(s.get()), 0);
  EXPECT_EQ(zetaopt_ask(s.get(), x_.data()), ZETAOPT_VALUES);
  s = open("mesh-1", 2, true);
  EXPECT_EQ(zetaopt_ask(s.get(), x_.data()), ZETAOPT_DERIVATIVES);
}

TEST_F(CInterface, EveryPartOfTheDescriptionReachesTheServer) {
  const Handle s = Describe();
  const double lower[] = {-1, -2, -3};
  zetaopt_set_bounds(s.get(), lower, nullptr);
  zetaopt_set_limits(s.get(), lower, nullptr);
  zetaopt_name_variable(s.get(), 1, "depth");
  zetaopt_set_text(s.get(), ZETAOPT_OPTION_OBJECTIVE_NAME, "lift");
  zetaopt_set_text(s.get(), ZETAOPT_OPTION_METHOD, "fixed");
  for (const auto& [option, value] : {std::pair{ZETAOPT_OPTION_MAXIMIZE, 1.0},
                                      {ZETAOPT_OPTION_MAX_EVALUATIONS, 9},
                                      {ZETAOPT_OPTION_MAX_MOVE, 0.5},
                                      {ZETAOPT_OPTION_TOLERANCE, 0.2},
                                      {ZETAOPT_OPTION_EQUALITY_TOLERANCE, 0.3},
                                      {ZETAOPT_OPTION_ZETA, 0.4},
                                      {ZETAOPT_OPTION_STEP, 0.1},
                                      {ZETAOPT_OPTION_ADJOINT_SOLVES, 4}}) {
    zetaopt_set_number(s.get(), option, value);
  }
  ASSERT_EQ(zetaopt_open(s.get(), "wing"), ZETAOPT_OK) << zetaopt_error(s.get());
  const Problem expected{
      .variables = {NearestPoint().variables.start, {-1, -2, -3}, {}, {"x[0]", "depth", "x[2]"}},
      .objective = {"lift", true},
      .constraints = {1, {-1}, {INFINITY}, {"total"}},
      .options = {Method::kFixed, 9, 0.5, 0.2, 0.3, 0.4, 0.1, 4}};
  EXPECT_EQ(client::Client::Create(Only(server_.address()))->GetProblem("wing").value(), expected);
}

TEST_F(CInterface, AdjointSolvesMustBeACountInRange) {
  for (const double solves : {0.0, 1.5, 0x1p32 + 1}) {
    const Handle s = Describe();
    zetaopt_set_number(s.get(), ZETAOPT_OPTION_ADJOINT_SOLVES, solves);
    EXPECT_EQ(zetaopt_open(s.get(), nullptr), ZETAOPT_ERROR_INVALID);
    EXPECT_THAT(zetaopt_error(s.get()), HasSubstr("adjoint_solves is"));
  }
}

TEST_F(CInterface, AskRepeatsAnErrorThatWasIgnored) {
  Handle s = Describe();
  zetaopt_set_text(s.get(), ZETAOPT_OPTION_METHOD, "newton");
  zetaopt_set_number(s.get(), ZETAOPT_OPTION_MAX_MOVE, 1);
  zetaopt_open(s.get(), nullptr);
  EXPECT_EQ(zetaopt_ask(s.get(), x_.data()), ZETAOPT_ERROR_INVALID);
  EXPECT_THAT(zetaopt_error(s.get()), HasSubstr("newton"));

  s = Describe();
  zetaopt_open(s.get(), nullptr);
  ASSERT_EQ(zetaopt_ask(s.get(), x_.data()), ZETAOPT_VALUES);
  const double total = 0;
  zetaopt_tell_values(s.get(), NAN, &total);
  EXPECT_EQ(zetaopt_ask(s.get(), x_.data()), ZETAOPT_ERROR_INVALID);
  EXPECT_THAT(zetaopt_error(s.get()), HasSubstr("objective is nan"));
  EXPECT_EQ(zetaopt_tell_values(s.get(), 1, &total), ZETAOPT_OK);
  EXPECT_EQ(zetaopt_ask(s.get(), x_.data()), ZETAOPT_DERIVATIVES);
  EXPECT_EQ(zetaopt_evaluations(s.get()), 1);
}

TEST_F(CInterface, ACallOutOfTurnIsRefusedAndTheRunGoesOn) {
  const Handle s = Describe();
  EXPECT_EQ(zetaopt_best(s.get(), nullptr, nullptr, nullptr, nullptr), ZETAOPT_ERROR_INVALID);
  ASSERT_EQ(zetaopt_open(s.get(), nullptr), ZETAOPT_OK);
  EXPECT_EQ(zetaopt_open(s.get(), nullptr), ZETAOPT_ERROR_INVALID);
  EXPECT_EQ(zetaopt_set_bounds(s.get(), nullptr, nullptr), ZETAOPT_ERROR_INVALID);
  EXPECT_EQ(zetaopt_tell_failure(s.get(), nullptr), ZETAOPT_ERROR_INVALID);
  EXPECT_EQ(zetaopt_weights(s.get(), 0, x_.data()), ZETAOPT_ERROR_INVALID);
  EXPECT_EQ(zetaopt_ask(s.get(), x_.data()), ZETAOPT_VALUES);
  EXPECT_EQ(zetaopt_tell_values(s.get(), 0, nullptr), ZETAOPT_ERROR_INVALID);
  EXPECT_STREQ(zetaopt_error(s.get()), "constraints is NULL");
  const int64_t falling[] = {0, -1};
  EXPECT_EQ(zetaopt_tell_sparse_jacobian(s.get(), x_.data(), falling, nullptr, nullptr),
            ZETAOPT_ERROR_INVALID);
}

TEST(CInterfaceAlone, NoExceptionOrNullPointerGetsOut) {
  const double start = 0;
  Handle s(zetaopt_new(1, &start, INT64_MAX / 4), zetaopt_free);
  EXPECT_EQ(zetaopt_set_limits(s.get(), nullptr, nullptr), ZETAOPT_ERROR_OTHER);
  s.reset(zetaopt_new(0, nullptr, 0));
  EXPECT_EQ(zetaopt_open(s.get(), nullptr), ZETAOPT_ERROR_INVALID);
  EXPECT_THAT(zetaopt_error(s.get()), HasSubstr("n is 0"));
  EXPECT_EQ(zetaopt_ask(nullptr, nullptr), ZETAOPT_ERROR_INVALID);
  EXPECT_STREQ(zetaopt_status(nullptr), "");
}

}  // namespace
}  // namespace zetaopt::test
