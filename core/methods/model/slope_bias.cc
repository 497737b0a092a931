#include "core/methods/model/slope_bias.h"

#include <cmath>

#include "core/methods/model/constants.h"

namespace zetaopt {

bool SlopeBias::is_evident() const { return unexplained_ < sqp::kMostUnexplained * mismatch_; }

// By the trapezoidal rule, the mismatch  m = rise - s'(before + after) / 2  is of third order in
// the step s, and so small beside |s| |y|, with y the change of the gradient. A bias c adds s'c to
// it. A Kalman filter estimates c, with the covariance P and the variance R of the third order:
//
//   c += Ps (m - s'c) / (s'Ps + R),        P -= Ps (Ps)' / (s'Ps + R).
void SlopeBias::Learn(const Vector& step, const Vector& before, const Vector& after, double rise) {
  const double length = step.norm();
  const double slope = after.norm();
  if (length < sqp::kShortestStepForBias || slope == 0 || rise == 0) return;
  const double mismatch = rise - step.dot(before + after) / 2;
  const double change = (after - before).norm();
  if (bias_.size() == 0) {
    if (std::abs(mismatch) <=
        length * (sqp::kMismatchOverChange * change + sqp::kMismatchOverSlope * slope))
      return;
    bias_.setZero(step.size());
    covariance_ = Vector::Constant(step.size(), slope * slope).asDiagonal();
  }
  const double surprise = mismatch - step.dot(bias_);
  const double first_order = length * slope;
  mismatch_ = sqp::kMismatchFade * mismatch_ + std::pow(mismatch / first_order, 2);
  unexplained_ = sqp::kMismatchFade * unexplained_ + std::pow(surprise / first_order, 2);

  // The bias drifts as the gradient changes.
  covariance_.diagonal().array() += std::pow(sqp::kBiasDrift * change, 2);
  const double noise = length * (sqp::kThirdOrderShare * change + sqp::kValueNoiseShare * slope);
  const Vector along = covariance_ * step;
  const double variance = step.dot(along) + noise * noise;
  bias_ += surprise / variance * along;
  covariance_.noalias() -= Vector(along / variance) * along.transpose();
}

void SlopeBias::Rescale(const Vector& factors) {
  if (bias_.size() == 0) return;
  bias_.array() *= factors.array();
  covariance_ = factors.asDiagonal() * covariance_ * factors.asDiagonal();
}

}  // namespace zetaopt
