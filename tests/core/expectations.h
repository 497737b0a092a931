// What the core's tests share.

#ifndef ZETAOPT_TESTS_CORE_EXPECTATIONS_H_
#define ZETAOPT_TESTS_CORE_EXPECTATIONS_H_

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tests/core/problems/test_problem.h"

namespace zetaopt::testing {

using ::testing::HasSubstr;
using Point = std::vector<Complex>;

inline constexpr double kNone = std::numeric_limits<double>::infinity();

inline auto IsNear(const Numbers& expected, double tolerance) {
  return ::testing::Pointwise(::testing::DoubleNear(tolerance), expected);
}

// Whether the history gives a reason that has these words.
inline bool Mentions(const Trace& trace, const std::string& words) {
  return std::ranges::any_of(trace.records, [&](const EvaluationRecord& record) {
    return record.reason.find(words) != std::string::npos;
  });
}

// The ways in which `adaptive` runs. A problem with at most one constraint takes the same way in
// both forms, so the last two add constant ones: two, or too many for an estimate of the Jacobian.
enum class Way { kJacobian, kAdjoint, kAdjointEstimate, kAdjointBarrier };
inline constexpr int kTooManyToEstimate = 1001;

// In adjoint form, with constant constraints added so that a small problem runs on the barrier.
inline TestProblem OnTheBarrier(const TestProblem& test) {
  TestProblem padded = test;
  padded.problem.derivative_form = DerivativeForm::kAdjoint;
  Constraints& constraints = padded.problem.constraints;
  const int64_t own = constraints.count;
  const int64_t all = constraints.count += kTooManyToEstimate;
  if (!constraints.lower.empty()) constraints.lower.resize(all, -kNone);
  if (!constraints.upper.empty()) constraints.upper.resize(all, 0);
  padded.values = [test, all](const Numbers& x) {
    std::optional<Values> values = test.values(x);
    if (values) values->constraints.resize(all, -1);
    return values;
  };
  padded.adjoint = [inner = test, own](const Numbers& x, const Numbers& weights) mutable {
    inner.problem.derivative_form = DerivativeForm::kAdjoint;
    const Request request{.kind = RequestKind::kDerivatives,
                          .design = x,
                          .weights = {Numbers(weights.begin(), weights.begin() + own)}};
    return *inner.Simulate(request).derivatives;
  };
  return padded;
}

class EveryWay : public ::testing::TestWithParam<Way> {
 protected:
  static TestProblem Make(const Formulas& formulas, Variables variables) {
    const size_t extra = GetParam() == Way::kAdjointBarrier    ? kTooManyToEstimate
                         : GetParam() == Way::kAdjointEstimate ? 2
                                                               : 0;
    TestProblem test = FromFormulas(
        [formulas, extra](const Point& x) {
          Point responses = formulas(x);
          responses.resize(responses.size() + extra, -1.0);
          return responses;
        },
        std::move(variables));
    if (GetParam() != Way::kJacobian) test.problem.derivative_form = DerivativeForm::kAdjoint;
    return test;
  }

  // Sets the limits of the problem's own constraints.
  static void Limit(TestProblem& test, Numbers lower, Numbers upper) {
    lower.resize(test.problem.constraints.count, -kNone);
    upper.resize(test.problem.constraints.count, 0);
    test.problem.constraints.lower = std::move(lower);
    test.problem.constraints.upper = std::move(upper);
  }
};

inline std::string WayName(const ::testing::TestParamInfo<Way>& info) {
  return std::vector<std::string>{"Jacobian", "Adjoint", "AdjointEstimate",
                                  "AdjointBarrier"}[static_cast<int>(info.param)];
}

inline auto AllWays() {
  return ::testing::Values(Way::kJacobian, Way::kAdjoint, Way::kAdjointEstimate,
                           Way::kAdjointBarrier);
}

}  // namespace zetaopt::testing

#endif  // ZETAOPT_TESTS_CORE_EXPECTATIONS_H_
