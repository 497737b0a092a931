#include "tests/core/problems/structures.h"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>

#include "tests/core/problems/band_matrix.h"
#include "tests/core/problems/unit_square.h"

namespace zetaopt::testing {
namespace {

using Eigen::VectorXd;
using ElementVector = Eigen::Matrix<double, 8, 1>;

class SheetModel {
 public:
  SheetModel(SheetLimit kind, int columns, int rows)
      : kind_(kind), rows_(rows), elements_(columns * rows), dofs_(2 * columns * (rows + 1)) {}

  Numbers Responses(const Numbers& thickness) {
    Analyse(thickness);
    Numbers responses(kind_ == SheetLimit::kStress ? elements_ : dofs_ / 2);
    for (size_t i = 0; i < responses.size(); ++i) {
      responses[i] = kind_ == SheetLimit::kStress
                         ? std::sqrt(Gather(u_, i).dot(stress_squared_ * Gather(u_, i)))
                         : u_.segment<2>(2 * i).norm();
    }
    return responses;
  }

  // The gradient of the weighted sum of the responses.
  Numbers Adjoint(const Numbers& thickness, const Numbers& weights) {
    const Numbers responses = Responses(thickness);
    VectorXd load = VectorXd::Zero(dofs_);
    for (size_t i = 0; i < responses.size(); ++i) {
      const double share = weights[i] / responses[i];
      if (kind_ == SheetLimit::kDisplacement) {
        load.segment<2>(2 * i) = share * u_.segment<2>(2 * i);
        continue;
      }
      const ElementVector part = share * stress_squared_ * Gather(u_, i);
      for (int k = 0; k < 8; ++k) {
        if (Dof(i, k) >= 0) load[Dof(i, k)] += part[k];
      }
    }
    const VectorXd adjoint = matrix_.Solve(load);
    Numbers product(elements_);
    for (int e = 0; e < elements_; ++e)
      product[e] = -Gather(adjoint, e).dot(stiffness_ * Gather(u_, e));
    return product;
  }

 private:
  // Nodes are numbered up each column in turn. Negative on the clamped edge.
  int Dof(int element, int k) const {
    const int corner = k / 2;
    const int column = element / rows_ + (corner == 1 || corner == 2 ? 0 : -1);
    return 2 * (column * (rows_ + 1) + element % rows_ + corner / 2) + k % 2;
  }

  ElementVector Gather(const VectorXd& field, int element) const {
    ElementVector local;
    for (int k = 0; k < 8; ++k) local[k] = Dof(element, k) < 0 ? 0 : field[Dof(element, k)];
    return local;
  }

  void Analyse(const Numbers& thickness) {
    if (thickness == analysed_) return;
    analysed_ = thickness;
    matrix_.Reset(dofs_, 2 * rows_ + 6);
    for (int e = 0; e < elements_; ++e) {
      std::array<int, 8> unknowns{};
      for (int k = 0; k < 8; ++k) unknowns[k] = Dof(e, k);
      matrix_.Add(unknowns, thickness[e], stiffness_);
    }
    matrix_.Factorize();
    VectorXd load = VectorXd::Zero(dofs_);
    for (int node = 0; node <= rows_; ++node) load[dofs_ - 1 - 2 * node] = -1.0 / (rows_ + 1);
    u_ = matrix_.Solve(load);
  }

  SheetLimit kind_;
  int rows_;
  int elements_;
  int dofs_;
  UnitSquare::Matrix stiffness_ = UnitSquare::Stiffness();
  UnitSquare::Matrix stress_squared_ = UnitSquare::StressSquared();
  Numbers analysed_;
  BandMatrix matrix_;
  VectorXd u_;
};

double Mean(const Numbers& x) { return std::accumulate(x.begin(), x.end(), 0.0) / x.size(); }

}  // namespace

TestProblem Sheet(SheetLimit limit, int columns, int rows) {
  const int n = columns * rows;
  const auto model = std::make_shared<SheetModel>(limit, columns, rows);
  TestProblem test{.name = limit == SheetLimit::kStress ? "stress sheet" : "displacement sheet"};
  test.problem.variables = {Numbers(n, 0.9), Numbers(n, 0.05), Numbers(n, 1)};
  const Numbers first = model->Responses(test.problem.variables.start);
  const double most = 1.2 * std::ranges::max(first);
  test.problem.constraints.count = static_cast<int64_t>(first.size());
  test.problem.derivative_form = DerivativeForm::kAdjoint;
  test.values = [model, most](const Numbers& x) {
    Values values{Mean(x), model->Responses(x)};
    for (double& value : values.constraints) value = value / most - 1;
    return values;
  };
  test.adjoint = [model, most, n](const Numbers& x, const Numbers& weights) {
    Numbers product = model->Adjoint(x, weights);
    for (double& value : product) value /= most;
    return Derivatives{.gradient = Numbers(n, 1.0 / n), .products = {std::move(product)}};
  };
  return test;
}

TestProblem SteppedCantilever(int steps) {
  // In units in which the stress at the root, over its limit, is 1 / height^2.
  constexpr double kLowest = 0.05;
  const auto moment = [steps](int i) { return 1 - static_cast<double>(i) / steps; };
  TestProblem test{.name = "stepped cantilever"};
  test.problem.variables = {Numbers(steps, 2), Numbers(steps, kLowest), Numbers(steps, 5)};
  test.problem.constraints.count = steps;
  for (int i = 0; i < steps; ++i) test.optimum += std::max(std::sqrt(moment(i)), kLowest) / steps;
  test.values = [moment, steps](const Numbers& x) {
    Values values{Mean(x), Numbers(steps)};
    for (int i = 0; i < steps; ++i) values.constraints[i] = moment(i) / (x[i] * x[i]) - 1;
    return values;
  };
  test.derivatives = [moment, steps](const Numbers& x) {
    Derivatives found{.gradient = Numbers(steps, 1.0 / steps), .jacobian = {.row_starts = {0}}};
    for (int i = 0; i < steps; ++i) {
      found.jacobian.values.push_back(-2 * moment(i) / (x[i] * x[i] * x[i]));
      found.jacobian.columns.push_back(i);
      found.jacobian.row_starts.push_back(i + 1);
    }
    return found;
  };
  return test;
}

}  // namespace zetaopt::testing
