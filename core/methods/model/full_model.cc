// A model with a full Hessian for each response.

#include <Eigen/Eigenvalues>
#include <cmath>
#include <vector>

#include "core/methods/model/constants.h"
#include "core/methods/model/local_model.h"
#include "core/methods/model/secant_hessian.h"

namespace zetaopt {
namespace {

// With the eigenvalues e of `matrix`, the one that has the eigenvalues max(e, -0.1 e).
Hessian MadePositive(const Matrix& matrix) {
  const double size = MaxNorm(matrix);
  if (size == 0) return {.diagonal = Vector::Zero(matrix.rows())};
  const Eigen::SelfAdjointEigenSolver<Matrix> system(matrix);
  const Vector& values = system.eigenvalues();
  return {
      Vector::Zero(values.size()), system.eigenvectors(),
      values.cwiseMax(-sqp::kShareOfNegative * values).cwiseMax(sqp::kLeastCurvatureShare * size)};
}

// Response i is  value + slope'd + d'H_i d / 2 + bend_i (u'd)^2 / 2,  where the last term makes it
// pass through a rejected trial at the step s, with u = s / s's.
class FullModel final : public LocalModel {
 public:
  FullModel(Index variables, Index rows) : variables_(variables), rows_(rows) { Forget(); }

  void Forget() override {
    hessians_.assign(rows_ + 1, {});
    bend_direction_.setZero(variables_);
    bends_.setZero(rows_ + 1);
  }

  void Interpolate(const Vector& step, const Responses& values) override {
    bends_.setZero();
    const Responses predicted = ValuesAt(step);
    bends_.head(rows_) = 2 * (values.g - predicted.g);
    bends_[rows_] = 2 * (values.f - this->values().f - predicted.f);
    bend_direction_ = step / step.squaredNorm();
  }

  Responses ValuesAt(const Vector& d) const override {
    Vector second(rows_ + 1);
    for (Index i = 0; i <= rows_; ++i) second[i] = d.dot(Times(i, d)) / 2;
    return {slopes().gradient.dot(d) + second[rows_],
            values().g + slopes().jacobian * d + second.head(rows_)};
  }

  Slopes SlopesAt(const Vector& d) const override {
    Matrix jacobian = slopes().jacobian;
    for (Index i = 0; i < rows_; ++i) jacobian.row(i) += Times(i, d);
    return {slopes().gradient + Times(rows_, d), jacobian.sparseView(0, 0)};
  }

  Hessian ConvexHessian(const Weighting& weighting) const override {
    const double bend =
        weighting.rows.dot(bends_.head(rows_)) + weighting.objective * bends_[rows_];
    Matrix sum = Vector(bend * bend_direction_) * bend_direction_.transpose();
    for (Index i = 0; i <= rows_; ++i) {
      if (hessians_[i].matrix().size() == 0) continue;
      sum += (i == rows_ ? weighting.objective : weighting.rows[i]) * hessians_[i].matrix();
    }
    return MadePositive(sum);
  }

  int passes() const override { return sqp::kFullModelPasses; }

  void Transfer(Archive& archive) override {
    LocalModel::Transfer(archive);
    archive(hessians_, bends_, bend_direction_);
  }

 private:
  Vector Times(Index response, const Vector& d) const {
    Vector product = bends_[response] * bend_direction_.dot(d) * bend_direction_;
    if (const Matrix& hessian = hessians_[response].matrix(); hessian.size() > 0)
      product += hessian * d;
    return product;
  }

  void Learn(const Vector& step, const Responses& values, const Slopes& slopes,
             const Vector& /*multipliers*/) override {
    bends_.setZero();
    const Slopes& old = this->slopes();
    hessians_[rows_].Learn(step, old.gradient, slopes.gradient, values.f - this->values().f);
    for (Index i = 0; i < rows_; ++i) {
      const Vector before = old.jacobian.row(i).transpose();
      const Vector after = slopes.jacobian.row(i).transpose();
      // An empty row may be a screened one.
      if (before.isZero(0) || after.isZero(0)) continue;
      hessians_[i].Learn(step, before, after, values.g[i] - this->values().g[i]);
    }
  }

  void RescaleCurvature(const Vector& factors) override {
    for (SecantHessian& hessian : hessians_) hessian.Rescale(factors);
    bends_.setZero();
  }

  const Index variables_;
  const Index rows_;
  // Of the rows, and then of the objective.
  std::vector<SecantHessian> hessians_;
  // From Interpolate(): each response's further curvature along one direction.
  Vector bends_;
  Vector bend_direction_;
};

}  // namespace

std::unique_ptr<LocalModel> MakeFullModel(Index variables, Index rows) {
  return std::make_unique<FullModel>(variables, rows);
}

}  // namespace zetaopt
