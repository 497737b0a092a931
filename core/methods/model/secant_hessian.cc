#include "core/methods/model/secant_hessian.h"

#include <algorithm>
#include <cmath>

#include "core/methods/model/constants.h"

namespace zetaopt {

Index SecantHessian::MostDoubles(Index variables) {
  // With the spare room of their list, and the allocator's headers.
  constexpr Index kPerSecant = 2 * sizeof(Secant) / sizeof(double) + 4;
  return variables * variables + WindowFor(variables) * (2 * variables + kPerSecant);
}

void SecantHessian::Learn(const Vector& step, const Vector& before, const Vector& after,
                          double rise) {
  if (matrix_.size() == 0) {
    if (before == after) return;
    matrix_.setZero(step.size(), step.size());
  }
  Secant secant{.change = after - before};
  secant.step = (secant.change.array() != 0 || matrix_.diagonal().array() != 0).select(step, 0);
  if (secant.step.isZero(0)) return;

  // By the cubic through both values and slopes, the curvature at the step's end exceeds its mean,
  // s'y, by  3 s'(before + after) - 6 rise.
  const double mean = step.dot(secant.change);
  const double excess = 3 * step.dot(before + after) - 6 * rise;
  const double change = secant.change.norm();
  if (change > 0 && change < sqp::kSlightChange * after.norm() &&
      std::abs(excess) > sqp::kNoisyExcess * secant.step.norm() * change) {
    return;
  }
  secant.is_quadratic = std::abs(excess) <= sqp::kQuadraticExcess * std::abs(mean);
  if (!secant.is_quadratic && mean != 0) {
    secant.change *= 1 + std::clamp(excess / mean, sqp::kLeastExcess, sqp::kMostExcess);
  }

  // Curvature from far behind would linger in the directions that later steps avoid because of it.
  const size_t window = WindowFor((secant.step.array() != 0).count());
  secants_.push_back(std::move(secant));
  if (secants_.size() <= window) return Update(secants_.back());
  secants_.erase(secants_.begin());
  Rebuild();
}

void SecantHessian::Widen(const std::vector<Index>& places, Index size) {
  if (matrix_.size() == 0) return;
  const auto widened = [&](const Vector& narrow) {
    Vector wide = Vector::Zero(size);
    for (Index k = 0; k < narrow.size(); ++k) wide[places[k]] = narrow[k];
    return wide;
  };
  for (Secant& secant : secants_) {
    secant.step = widened(secant.step);
    secant.change = widened(secant.change);
  }
  matrix_.resize(size, size);
  Rebuild();
}

void SecantHessian::Rescale(const Vector& factors) {
  for (Secant& secant : secants_) {
    secant.step.array() /= factors.array();
    secant.change.array() *= factors.array();
  }
  Rebuild();
}

void SecantHessian::Rebuild() {
  matrix_.setZero();
  for (const Secant& kept : secants_) Update(kept);
}

// Makes H s = y. With r = y - Hs, the symmetric rank-one update (SR1) and Powell's symmetric
// Broyden update (PSB) both do:
//
//   SR1 = r r' / r's,        PSB = (r s' + s r') / s's - (r's) s s' / (s's)^2.
//
// SR1 keeps what earlier steps showed of a quadratic, but is unbounded as r turns square to s. So
// the update is  share SR1 + (1 - share) PSB,  where the share falls with cos^2(r, s).
void SecantHessian::Update(const Secant& secant) {
  const auto& [s, y, is_quadratic] = secant;
  const double flattening = s.dot(y) / s.dot(matrix_ * s);
  if (!is_quadratic && flattening > 0 && flattening < 1) {
    matrix_ *= std::max(flattening, sqp::kDeepestFlattening);
  }

  constexpr double kSquaredRounding = 1e-20;
  const Vector r = y - matrix_ * s;
  const double rr = r.squaredNorm();
  if (rr <= kSquaredRounding * y.squaredNorm()) return;
  const double rs = r.dot(s);
  const double ss = s.squaredNorm();
  const double least = is_quadratic ? sqp::kLeastCosineIfQuadratic : sqp::kLeastCosineOtherwise;
  const double share = std::min(1.0, rs * rs / (rr * ss) / least);
  if (share > 0) matrix_.noalias() += Vector(share / rs * r) * r.transpose();
  if (share == 1) return;
  const Vector half = (1 - share) / ss * (r - rs / (2 * ss) * s);
  matrix_.noalias() += half * s.transpose();
  matrix_.noalias() += s * half.transpose();
}

}  // namespace zetaopt
