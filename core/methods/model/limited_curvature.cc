#include "core/methods/model/limited_curvature.h"

#include <algorithm>
#include <cmath>

#include "core/methods/model/constants.h"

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

// |d|^2 over each row's variables.
Vector SquaredReach(const SparseRows& jacobian, const Vector& d) {
  Vector reach = Vector::Zero(jacobian.rows());
  for (Index i = 0; i < reach.size(); ++i) {
    for (SparseRows::InnerIterator entry(jacobian, i); entry; ++entry) {
      reach[i] += d[entry.col()] * d[entry.col()];
    }
  }
  return reach;
}

}  // namespace

void LimitedCurvature::Forget() {
  curvatures_.setZero();
  pairs_.clear();
  lagrangian_ = {.diagonal = Vector::Zero(variables_)};
  from_rows_.setZero(variables_);
}

void LimitedCurvature::Learn(const KeptStep& kept, const Vector& multipliers,
                             const ResponseSet& covered) {
  const SparseRows& old = kept.before.jacobian;
  const SparseRows& now = kept.after.jacobian;
  const Vector before = old * kept.step;
  const Vector after = now * kept.step;
  const Vector reach = SquaredReach(old, kept.step);
  Vector weights = multipliers;
  for (Index i = 0; i < reach.size(); ++i) {
    // An empty row may be a screened one.
    if (!covered[i] || old.row(i).nonZeros() == 0 || now.row(i).nonZeros() == 0) weights[i] = 0;
    if (!covered[i] || reach[i] == 0 || now.row(i).nonZeros() == 0) continue;
    // The curvature at the step's end, by the cubic through both values and slopes.
    const double mean = after[i] - before[i];
    const double cubic = 3 * (before[i] + after[i]) - 6 * kept.rise.g[i];
    curvatures_[i] =
        (mean + std::clamp(cubic, -sqp::kDeepestCubicCut * std::abs(mean), std::abs(mean))) /
        reach[i];
  }
  const double objective = covered[reach.size()] ? 1 : 0;
  if (pairs_.size() == PairsFor(variables_)) pairs_.erase(pairs_.begin());
  pairs_.push_back({kept.step, objective * (kept.after.gradient - kept.before.gradient) +
                                   now.transpose() * weights - old.transpose() * weights});
  from_rows_ = RowsDiagonal(now, multipliers);
  BuildLagrangian();
}

void LimitedCurvature::Bend(const SparseRows& jacobian, const Vector& step, const Responses& errors,
                            const ResponseSet& covered) {
  const Vector reach = SquaredReach(jacobian, step);
  for (Index i = 0; i < reach.size(); ++i) {
    if (covered[i] && reach[i] > 0) curvatures_[i] += 2 * errors.g[i] / reach[i];
  }
  if (!covered[reach.size()]) return;
  lagrangian_.diagonal.array() += std::max(0.0, 2 * errors.f / step.squaredNorm());
}

// A row's curvature is one number for all its variables, and must be learnt anew.
void LimitedCurvature::Rescale(const Vector& factors) {
  for (auto& [step, change] : pairs_) {
    step.array() /= factors.array();
    change.array() *= factors.array();
  }
  curvatures_.setZero();
  from_rows_.setZero();
  if (!pairs_.empty()) BuildLagrangian();
}

void LimitedCurvature::AddToValues(const SparseRows& jacobian, const Vector& d,
                                   Responses& values) const {
  values.f += d.dot(ObjectiveTimes(d)) / 2;
  values.g += curvatures_.cwiseProduct(SquaredReach(jacobian, d)) / 2;
}

void LimitedCurvature::AddToSlopes(const Vector& d, Slopes& slopes) const {
  slopes.gradient += ObjectiveTimes(d);
  for (Index i = 0; i < curvatures_.size(); ++i) {
    for (SparseRows::InnerIterator entry(slopes.jacobian, i); entry; ++entry) {
      entry.valueRef() += curvatures_[i] * d[entry.col()];
    }
  }
}

Hessian LimitedCurvature::ConvexHessian(const SparseRows& jacobian,
                                        const Weighting& weighting) const {
  const Vector from_rows = RowsDiagonal(jacobian, weighting.rows);
  if (weighting.objective == 0) return {.diagonal = from_rows.cwiseMax(0)};
  Hessian hessian = lagrangian_;
  hessian.diagonal += (from_rows - from_rows_).cwiseMax(0);
  return hessian;
}

Vector LimitedCurvature::ObjectiveTimes(const Vector& d) const {
  return lagrangian_ * d - from_rows_.cwiseProduct(d);
}

Vector LimitedCurvature::RowsDiagonal(const SparseRows& jacobian, const Vector& multipliers) const {
  Vector diagonal = Vector::Zero(variables_);
  for (Index i = 0; i < multipliers.size(); ++i) {
    for (SparseRows::InnerIterator entry(jacobian, i); entry; ++entry) {
      diagonal[entry.col()] += multipliers[i] * curvatures_[i];
    }
  }
  return diagonal;
}

// The diagonal that the pairs then correct.
Vector LimitedCurvature::InitialDiagonal() const {
  const auto& [s, y] = pairs_.back();
  const Vector from_rows = from_rows_.cwiseMax(0);
  const Vector rest = y - from_rows.cwiseProduct(s);
  // The geometric mean of the two usual estimates, s'y / s's and y'y / s'y.
  const double own = AreAligned(s, rest) ? rest.norm() / s.norm() : s.dot(rest) / s.squaredNorm();
  const double least = sqp::kLeastDiagonalShare * y.norm() / s.norm();
  if (pairs_.size() > 1) {
    // A sum of terms of one variable each, as many objectives are, has its curvatures in the
    // ratios.
    const Vector ratios = (s.array() != 0).select(rest.cwiseQuotient(s), own);
    const Pair& older = pairs_[pairs_.size() - 2];
    const Vector older_rest = older.change - from_rows.cwiseProduct(older.step);
    const double error = (ratios.cwiseProduct(older.step) - older_rest).norm();
    if (error < sqp::kMostSeparableError * older_rest.norm())
      return from_rows + ratios.cwiseMax(least);
  }
  return from_rows.array() + std::max(own, least);
}

// BFGS for each pair in turn:  B += y y' / s'y - (Bs)(Bs)' / s'Bs.
void LimitedCurvature::BuildLagrangian() {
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

}  // namespace zetaopt
