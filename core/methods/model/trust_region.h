// How far the local model is believed: a box around the kept design, in scaled variables.

#ifndef ZETAOPT_CORE_METHODS_MODEL_TRUST_REGION_H_
#define ZETAOPT_CORE_METHODS_MODEL_TRUST_REGION_H_

#include <algorithm>
#include <cmath>

#include "core/methods/parts/domain.h"

namespace zetaopt {

struct Box {
  Vector lower;
  Vector upper;
};

// `ratio` is a step's gain over the gain that the model predicted, and `length` its max norm.
class TrustRegion {
 public:
  static constexpr double kFirstRadius = 0.2;

  // A trial so much worse than predicted says nothing of the design's neighbourhood.
  static bool IsWild(double ratio) { return !(ratio > kWild); }

  double radius() const { return radius_; }
  void set_radius(double radius) { radius_ = radius; }

  void AfterKept(double ratio, double length) {
    constexpr double kPoorShrinking = 5;
    // A radius earned long ago would let one flat direction of the model throw the design far off.
    constexpr double kMostOverLength = 100;
    constexpr double kLeastLength = 1e-6;
    if (ratio > kGood) {
      radius_ = std::max(radius_, GrowthFor(std::abs(ratio - 1)) * length);
      reserve_ *= reserve_;
    } else {
      reserve_ = kReserve;
    }
    if (ratio < kPoor) radius_ = std::max(length, radius_ / kPoorShrinking) / 2;
    radius_ = std::min(radius_, kMostOverLength * std::max(length, kLeastLength));
  }

  void AfterRejected(double ratio, double length) {
    constexpr double kWildShrinking = 5;
    radius_ = length / (IsWild(ratio) ? kWildShrinking : 2);
    reserve_ = kReserve;
  }

  // The steps from `x` that stay within the bounds, and within max_move of both `x` and
  // `last_trial`.
  Box StepsFrom(const Domain& domain, const Vector& x, const Vector& last_trial) const {
    Box box{Vector::Constant(x.size(), -radius_), Vector::Constant(x.size(), radius_)};
    for (Index j = 0; j < x.size(); ++j) {
      const double moved = last_trial[j] - x[j];
      const double down = std::min((1 - reserve_) * (x[j] - domain.lower()[j]),
                                   domain.max_move() - std::max(moved, 0.0));
      const double up = std::min((1 - reserve_) * (domain.upper()[j] - x[j]),
                                 domain.max_move() + std::min(moved, 0.0));
      // A fixed variable has no slope and cannot move, so any box will do for it.
      if (!(down + up > 0)) continue;
      box.lower[j] = -std::clamp(down / domain.scale()[j], 0.0, radius_);
      box.upper[j] = std::clamp(up / domain.scale()[j], 0.0, radius_);
    }
    return box;
  }

  void Transfer(Archive& archive) { archive(radius_, reserve_); }

 private:
  // Values of `ratio`.
  static constexpr double kGood = 0.7;
  static constexpr double kPoor = 0.1;
  static constexpr double kWild = -100;

  static constexpr double kReserve = 0.3;

  // By the relative error of a good prediction.
  static double GrowthFor(double error) {
    constexpr double kExact = 1e-3;
    constexpr double kAccurate = 0.05;
    return error < kExact ? 10 : error < kAccurate ? 4 : 2;
  }

  double radius_ = kFirstRadius;
  // The share of the way to each bound that a step leaves untravelled. Responses often have a pole
  // just past a bound, as a stress has at zero thickness, so a model that errs approaches warily.
  double reserve_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_TRUST_REGION_H_
