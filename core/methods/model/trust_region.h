// How far the local model is believed: a box around the kept design, in scaled variables.

#ifndef ZETAOPT_CORE_METHODS_MODEL_TRUST_REGION_H_
#define ZETAOPT_CORE_METHODS_MODEL_TRUST_REGION_H_

#include <algorithm>
#include <cmath>

#include "core/methods/model/constants.h"
#include "core/methods/parts/domain.h"

namespace zetaopt {

struct Box {
  Vector lower;
  Vector upper;
};

// `ratio` is a step's gain over the gain that the model predicted, and `length` its max norm.
class TrustRegion {
 public:
  static bool IsWild(double ratio) { return !(ratio > -kWildLoss); }

  double radius() const { return radius_; }
  void set_radius(double radius) { radius_ = radius; }

  void AfterKept(double ratio, double length) {
    if (ratio > sqp::kGoodRatio) {
      radius_ = std::max(radius_, GrowthFor(std::abs(ratio - 1)) * length);
      reserve_ *= reserve_;
    } else {
      reserve_ = sqp::kBoundReserve;
    }
    if (ratio < sqp::kPoorRatio) radius_ = std::max(length, sqp::kUnusedRadiusShare * radius_) / 2;
  }

  // A loss of second order equals the gain at 1 / |ratio| of the step. After a wild trial the
  // radius goes about halfway there, in logarithms.
  void AfterRejected(double ratio, double length) {
    radius_ = length * (IsWild(ratio) ? std::max(kDeepestBacktrack, 2 / std::sqrt(-ratio)) : 0.5);
    reserve_ = sqp::kBoundReserve;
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
  // By the relative error of a good prediction.
  static double GrowthFor(double error) {
    if (error < sqp::kExactError) return sqp::kExactGrowth;
    return error < sqp::kAccurateError ? sqp::kAccurateGrowth : 2;
  }

  double radius_ = sqp::kFirstRadius;
  // The share of the way to each bound that a step leaves untravelled.
  double reserve_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_TRUST_REGION_H_
