#include "core/methods/model/secant_hessian.h"

#include <algorithm>
#include <cmath>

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
  // s'y, by this. If the gradient hardly changed, a large excess can only be noise.
  constexpr double kSlightChange = 0.1;
  constexpr double kLargeExcess = 0.2;
  const double mean = step.dot(secant.change);
  const double excess = 3 * step.dot(before + after) - 6 * rise;
  const double change = secant.change.norm();
  if (change > 0 && change < kSlightChange * after.norm() &&
      std::abs(excess) > kLargeExcess * secant.step.norm() * change)
    return;
  // Shares of the mean curvature.
  constexpr double kRoundingExcess = 1e-6;
  constexpr double kLeastExcess = -0.8;
  constexpr double kMostExcess = 0.5;
  secant.is_quadratic = std::abs(excess) <= kRoundingExcess * std::abs(mean);
  if (!secant.is_quadratic && mean != 0)
    secant.change *= 1 + std::clamp(excess / mean, kLeastExcess, kMostExcess);

  // Curvature from far behind would linger in the directions that later steps avoid because of it.
  const size_t window = WindowFor((secant.step.array() != 0).count());
  secants_.push_back(std::move(secant));
  if (secants_.size() <= window) return Update(secants_.back());
  secants_.erase(secants_.begin());
  matrix_.setZero();
  for (const Secant& kept : secants_) Update(kept);
}

// Makes H s = y.
void SecantHessian::Update(const Secant& secant) {
  constexpr double kDeepestShrinking = 0.3;
  const auto& [s, y, is_quadratic] = secant;
  // A response that has flattened along s has probably flattened in other directions too.
  const double flattening = s.dot(y) / s.dot(matrix_ * s);
  if (!is_quadratic && flattening > 0 && flattening < 1)
    matrix_ *= std::max(flattening, kDeepestShrinking);

  constexpr double kSquaredRounding = 1e-20;
  const Vector r = y - matrix_ * s;
  const double rr = r.squaredNorm();
  if (rr <= kSquaredRounding * y.squaredNorm()) return;
  const double rs = r.dot(s);
  const double ss = s.squaredNorm();
  // The rank-one update is unbounded as r turns square to s, so Powell's symmetric one takes over.
  constexpr double kLeastIfQuadratic = 1e-8;
  constexpr double kLeastOtherwise = 0.03;
  const double least_squared_cosine = is_quadratic ? kLeastIfQuadratic : kLeastOtherwise;
  const double share = std::min(1.0, rs * rs / (rr * ss) / least_squared_cosine);
  if (share > 0) matrix_.noalias() += Vector(share / rs * r) * r.transpose();
  if (share == 1) return;
  const Vector half = (1 - share) / ss * (r - rs / (2 * ss) * s);
  matrix_.noalias() += half * s.transpose();
  matrix_.noalias() += s * half.transpose();
}

}  // namespace zetaopt
