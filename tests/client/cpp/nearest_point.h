// The point nearest to (1, 2, 3) with x0 + x1 + x2 <= 3 is (0, 1, 2), with multiplier 2.

#ifndef ZETAOPT_TESTS_CLIENT_CPP_NEAREST_POINT_H_
#define ZETAOPT_TESTS_CLIENT_CPP_NEAREST_POINT_H_

#include <string>
#include <vector>

#include "tests/support/status_matchers.h"
#include "zetaopt/client.h"
#include "zetaopt/optimizer.h"

namespace zetaopt::test {

inline Problem NearestPoint(DerivativeForm form = DerivativeForm::kJacobian) {
  return {.variables = {.start = {0.5, 0.25, -1}},
          .constraints = {.count = 1, .upper = {3}, .names = {"total"}},
          .derivative_form = form};
}

inline Values NearestPointValues(const std::vector<double>& x) {
  Values values{0, {0}};
  for (int i = 0; i < 3; ++i) {
    values.objective += (x[i] - i - 1) * (x[i] - i - 1);
    values.constraints[0] += x[i];
  }
  return values;
}

inline std::vector<double> NearestPointGradient(const std::vector<double>& x) {
  return {2 * (x[0] - 1), 2 * (x[1] - 2), 2 * (x[2] - 3)};
}

inline Answer SimulateNearestPoint(const Request& request) {
  if (request.kind == RequestKind::kValues) return {.values = NearestPointValues(request.design)};
  Derivatives derivatives{NearestPointGradient(request.design)};
  if (request.weights.empty()) derivatives.jacobian.values = {1, 1, 1};
  for (const auto& weights : request.weights) derivatives.products.emplace_back(3, weights[0]);
  return {.derivatives = derivatives};
}

struct Trace {
  std::vector<Request> requests;
  Result result;
};

// The run without a server, which one through a server must equal bit for bit.
inline Trace RunInProcess(const Problem& problem) {
  Optimizer optimizer = Optimizer::Create(problem).value();
  Trace trace;
  while (const Request* request = optimizer.Ask()) {
    trace.requests.push_back(*request);
    optimizer.Tell(SimulateNearestPoint(*request)).value();
  }
  trace.result = optimizer.result();
  return trace;
}

// Whatever the environment of the tests says, these reach only the given address.
inline client::ConnectionOptions Only(const std::string& address) {
  return {.server = address, .use_environment = false, .on_notice = [](const std::string&) {}};
}

}  // namespace zetaopt::test

#endif  // ZETAOPT_TESTS_CLIENT_CPP_NEAREST_POINT_H_
