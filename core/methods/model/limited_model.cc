// A model in memory linear in the Jacobian's non-zeros. Each row curves equally in all the
// variables that it depends on, which is exact for a row of one variable and keeps trials near the
// feasible set otherwise. The Lagrangian's Hessian is limited-memory BFGS, started from those
// curvatures; the objective's is what that leaves.

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/methods/model/constants.h"
#include "core/methods/model/local_model.h"

namespace zetaopt {
namespace {

size_t PairsFor(Index variables) {
  return std::clamp<size_t>(sqp::kMostPairsTimesVariables / variables, sqp::kLeastPairs,
                            sqp::kMostPairs);
}

// Whether a step and its change of gradient clearly show positive curvature.
bool AreAligned(const Vector& s, const Vector& y) {
  return s.dot(y) > sqp::kClearCosine * s.norm() * y.norm();
}

class LimitedModel final : public LocalModel {
 public:
  LimitedModel(Index variables, Index rows) : variables_(variables), curvatures_(rows) { Forget(); }

  void Forget() override {
    curvatures_.setZero();
    pairs_.clear();
    lagrangian_ = {.diagonal = Vector::Zero(variables_)};
    from_rows_.setZero(variables_);
  }

  void Interpolate(const Vector& step, const Responses& values) override {
    const Vector linear = this->values().g + slopes().jacobian * step;
    const Vector reach = SquaredReach(step);
    for (Index i = 0; i < reach.size(); ++i) {
      if (reach[i] > 0) curvatures_[i] = 2 * (values.g[i] - linear[i]) / reach[i];
    }
    const double error = values.f - this->values().f - ValuesAt(step).f;
    lagrangian_.diagonal.array() += std::max(0.0, 2 * error / step.squaredNorm());
  }

  Responses ValuesAt(const Vector& d) const override {
    return {d.dot(slopes().gradient + ObjectiveTimes(d) / 2),
            values().g + slopes().jacobian * d + curvatures_.cwiseProduct(SquaredReach(d)) / 2};
  }

  Slopes SlopesAt(const Vector& d) const override {
    Slopes moved{slopes().gradient + ObjectiveTimes(d), slopes().jacobian};
    for (Index i = 0; i < curvatures_.size(); ++i) {
      for (SparseRows::InnerIterator entry(moved.jacobian, i); entry; ++entry) {
        entry.valueRef() += curvatures_[i] * d[entry.col()];
      }
    }
    return moved;
  }

  Hessian ConvexHessian(const Weighting& weighting) const override {
    const Vector from_rows = RowsDiagonal(slopes().jacobian, weighting.rows);
    if (weighting.objective == 0) return {.diagonal = from_rows.cwiseMax(0)};
    Hessian hessian = lagrangian_;
    hessian.diagonal += (from_rows - from_rows_).cwiseMax(0);
    return hessian;
  }

  int passes() const override { return sqp::kLimitedModelPasses; }

  void Transfer(Archive& archive) override {
    LocalModel::Transfer(archive);
    archive(curvatures_, pairs_, lagrangian_.diagonal, lagrangian_.factors, lagrangian_.weights,
            from_rows_);
  }

 private:
  struct Pair {
    Vector step;
    Vector change;

    void Transfer(Archive& archive) { archive(step, change); }
  };

  Vector ObjectiveTimes(const Vector& d) const {
    return lagrangian_ * d - from_rows_.cwiseProduct(d);
  }

  // |d|^2 over each row's variables.
  Vector SquaredReach(const Vector& d) const {
    Vector reach = Vector::Zero(curvatures_.size());
    for (Index i = 0; i < reach.size(); ++i) {
      for (SparseRows::InnerIterator entry(slopes().jacobian, i); entry; ++entry) {
        reach[i] += d[entry.col()] * d[entry.col()];
      }
    }
    return reach;
  }

  Vector RowsDiagonal(const SparseRows& jacobian, const Vector& multipliers) const {
    Vector diagonal = Vector::Zero(variables_);
    for (Index i = 0; i < multipliers.size(); ++i) {
      for (SparseRows::InnerIterator entry(jacobian, i); entry; ++entry) {
        diagonal[entry.col()] += multipliers[i] * curvatures_[i];
      }
    }
    return diagonal;
  }

  void Learn(const Vector& step, const Responses& values, const Slopes& slopes,
             const Vector& multipliers) override {
    const SparseRows& old = this->slopes().jacobian;
    const Vector before = old * step;
    const Vector after = slopes.jacobian * step;
    const Vector reach = SquaredReach(step);
    Vector weights = multipliers;
    for (Index i = 0; i < reach.size(); ++i) {
      // An empty row may be a screened one.
      if (old.row(i).nonZeros() == 0 || slopes.jacobian.row(i).nonZeros() == 0) weights[i] = 0;
      if (reach[i] == 0 || slopes.jacobian.row(i).nonZeros() == 0) continue;
      // The curvature at the step's end, by the cubic through both values and slopes.
      const double mean = after[i] - before[i];
      const double cubic = 3 * (before[i] + after[i]) - 6 * (values.g[i] - this->values().g[i]);
      curvatures_[i] =
          (mean + std::clamp(cubic, -sqp::kDeepestCubicCut * std::abs(mean), std::abs(mean))) /
          reach[i];
    }
    if (pairs_.size() == PairsFor(variables_)) pairs_.erase(pairs_.begin());
    pairs_.push_back({step, slopes.gradient - this->slopes().gradient +
                                slopes.jacobian.transpose() * weights - old.transpose() * weights});
    from_rows_ = RowsDiagonal(slopes.jacobian, multipliers);
    BuildLagrangian();
  }

  // A row's curvature is one number for all its variables, and must be learnt anew.
  void RescaleCurvature(const Vector& factors) override {
    for (auto& [step, change] : pairs_) {
      step.array() /= factors.array();
      change.array() *= factors.array();
    }
    curvatures_.setZero();
    from_rows_.setZero();
    if (!pairs_.empty()) BuildLagrangian();
  }

  // The diagonal that the pairs then correct.
  Vector InitialDiagonal() const {
    const auto& [s, y] = pairs_.back();
    const Vector from_rows = from_rows_.cwiseMax(0);
    const Vector rest = y - from_rows.cwiseProduct(s);
    // The geometric mean of the two usual estimates, s'y / s's and y'y / s'y.
    const double own = AreAligned(s, rest) ? rest.norm() / s.norm() : s.dot(rest) / s.squaredNorm();
    return from_rows.array() + std::max(own, sqp::kLeastDiagonalShare * y.norm() / s.norm());
  }

  // BFGS for each pair in turn:  B += y y' / s'y - (Bs)(Bs)' / s'Bs.
  void BuildLagrangian() {
    lagrangian_ = {.diagonal = InitialDiagonal(), .factors = Matrix(variables_, 0)};
    for (const auto& [s, change] : pairs_) {
      const Vector bs = lagrangian_ * s;
      const double sbs = s.dot(bs);
      if (!(sbs > 0)) continue;
      const double sy = s.dot(change);
      // Where pairs are dear, one that tells little new is left out.
      if (PairsFor(variables_) < sqp::kMostPairs &&
          (change - bs).norm() < sqp::kLeastNews * change.norm())
        continue;
      // Powell's damping moves y towards Bs, until the update is positive definite.
      const double trust = sy >= sqp::kDampingThreshold * sbs || AreAligned(s, change)
                               ? 1
                               : (1 - sqp::kDampingThreshold) * sbs / (sbs - sy);
      const Vector y = trust * change + (1 - trust) * bs;
      const Index rank = lagrangian_.weights.size();
      lagrangian_.factors.conservativeResize(Eigen::NoChange, rank + 2);
      lagrangian_.weights.conservativeResize(rank + 2);
      lagrangian_.factors.col(rank) = y.normalized();
      lagrangian_.factors.col(rank + 1) = bs.normalized();
      lagrangian_.weights.tail(2) << y.squaredNorm() / s.dot(y), -bs.squaredNorm() / sbs;
    }
  }

  const Index variables_;
  Vector curvatures_;
  // Oldest first.
  std::vector<Pair> pairs_;
  Hessian lagrangian_;
  // The rows' part in it.
  Vector from_rows_;
};

}  // namespace

std::unique_ptr<LocalModel> MakeLimitedModel(Index variables, Index rows) {
  return std::make_unique<LimitedModel>(variables, rows);
}

}  // namespace zetaopt
