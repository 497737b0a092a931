#include "tests/core/problems/test_problem.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <random>
#include <stdexcept>
#include <utility>

#include "absl/strings/str_format.h"

namespace zetaopt::testing {
namespace {

Numbers TransposeTimes(const Jacobian& jacobian, const Numbers& weights, size_t variables) {
  Numbers product(variables);
  const bool dense = jacobian.row_starts.empty();
  for (size_t i = 0; i < weights.size(); ++i) {
    const size_t begin = dense ? i * variables : jacobian.row_starts[i];
    const size_t end = dense ? begin + variables : jacobian.row_starts[i + 1];
    for (size_t k = begin; k < end; ++k) {
      product[dense ? k - begin : jacobian.columns[k]] += weights[i] * jacobian.values[k];
    }
  }
  return product;
}

// Passes every number of every derivative through `change`.
TestProblem ChangeDerivatives(TestProblem test, const std::function<void(double&)>& change) {
  const auto apply = [change](Derivatives derivatives) {
    std::ranges::for_each(derivatives.gradient, change);
    std::ranges::for_each(derivatives.jacobian.values, change);
    for (Numbers& product : derivatives.products) std::ranges::for_each(product, change);
    return derivatives;
  };
  if (test.derivatives) {
    test.derivatives = [apply, exact = test.derivatives](const Numbers& x) {
      return apply(exact(x));
    };
  }
  if (test.adjoint) {
    test.adjoint = [apply, exact = test.adjoint](const Numbers& x, const Numbers& weights) {
      return apply(exact(x, weights));
    };
  }
  return test;
}

template <typename T>
T OrThrow(absl::StatusOr<T> value) {
  if (!value.ok()) throw std::runtime_error(value.status().ToString());
  return *std::move(value);
}

}  // namespace

Answer TestProblem::Simulate(const Request& request) const {
  if (request.kind == RequestKind::kValues) {
    std::optional<Values> found = values(request.design);
    if (!found) return {.failure = "the simulation failed"};
    return {.values = std::move(found)};
  }
  if (problem.derivative_form == DerivativeForm::kJacobian) {
    return {.derivatives = derivatives(request.design)};
  }
  if (adjoint) {
    Derivatives answer = adjoint(request.design, request.weights.at(0));
    for (size_t k = 1; k < request.weights.size(); ++k) {
      answer.products.push_back(
          std::move(adjoint(request.design, request.weights[k]).products.at(0)));
    }
    return {.derivatives = std::move(answer)};
  }
  Derivatives full = derivatives(request.design);
  Derivatives answer{.gradient = std::move(full.gradient)};
  for (const Numbers& weights : request.weights) {
    answer.products.push_back(TransposeTimes(full.jacobian, weights, request.design.size()));
  }
  return {.derivatives = std::move(answer)};
}

TestProblem FromFormulas(Formulas formulas, Variables variables) {
  const auto at = [formulas = std::move(formulas)](const Numbers& x, size_t j, double step) {
    std::vector<Complex> z(x.begin(), x.end());
    z[j].imag(step);
    return formulas(z);
  };
  TestProblem test;
  test.problem.constraints.count = static_cast<int64_t>(at(variables.start, 0, 0).size()) - 1;
  test.problem.variables = std::move(variables);
  test.values = [at](const Numbers& x) -> std::optional<Values> {
    Numbers responses;
    for (const Complex& response : at(x, 0, 0)) responses.push_back(response.real());
    if (!std::ranges::all_of(responses, [](double v) { return std::isfinite(v); })) return {};
    return Values{responses[0], {responses.begin() + 1, responses.end()}};
  };
  test.derivatives = [at, m = test.problem.constraints.count](const Numbers& x) {
    constexpr double kStep = 0x1p-300;
    Derivatives found{.gradient = Numbers(x.size()), .jacobian = {.values = Numbers(m * x.size())}};
    for (size_t j = 0; j < x.size(); ++j) {
      const std::vector<Complex> responses = at(x, j, kStep);
      found.gradient[j] = responses[0].imag() / kStep;
      for (int64_t i = 0; i < m; ++i) {
        found.jacobian.values[i * x.size() + j] = responses[i + 1].imag() / kStep;
      }
    }
    return found;
  };
  return test;
}

TestProblem Rounded(TestProblem exact, int digits) {
  const auto round = [digits](double& v) { v = std::stod(absl::StrFormat("%.*e", digits - 1, v)); };
  exact.values = [round, values = exact.values](const Numbers& x) {
    std::optional<Values> found = values(x);
    if (found) {
      round(found->objective);
      std::ranges::for_each(found->constraints, round);
    }
    return found;
  };
  return ChangeDerivatives(std::move(exact), round);
}

TestProblem WithGradientNoise(TestProblem exact, double level, unsigned seed) {
  auto random = std::make_shared<std::mt19937>(seed);
  return ChangeDerivatives(std::move(exact), [random, level](double& v) {
    v *= 1 + level * std::normal_distribution<double>()(*random);
  });
}

std::optional<int64_t> Trace::SolvedAt(double optimum) const {
  for (const EvaluationRecord& record : records) {
    if (record.objective && record.worst_constraint.value_or(0) <= 1e-6 &&
        std::abs(*record.objective - optimum) <= 1e-4 * std::abs(optimum)) {
      return record.number;
    }
  }
  return std::nullopt;
}

double Trace::BestAfter(int64_t evaluations) const {
  double best = std::numeric_limits<double>::infinity();
  for (const EvaluationRecord& record : records) {
    if (record.number <= evaluations && record.feasible) best = std::min(best, *record.objective);
  }
  return best;
}

void Continue(const TestProblem& test, Optimizer& optimizer, Trace& trace) {
  while (const Request* request = optimizer.Ask()) {
    if (request->kind == RequestKind::kValues) trace.designs.push_back(request->design);
    trace.records.resize(trace.designs.size());
    EvaluationRecord record = OrThrow(optimizer.Tell(test.Simulate(*request)));
    trace.records.at(record.number - 1) = record;
  }
  trace.result = optimizer.result();
}

Trace RunToEnd(const TestProblem& test) {
  Optimizer optimizer = OrThrow(Optimizer::Create(test.problem));
  Trace trace;
  Continue(test, optimizer, trace);
  return trace;
}

}  // namespace zetaopt::testing
