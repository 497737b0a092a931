// Sets the prices of the penalty function by which a planned step's trial is judged.

#ifndef ZETAOPT_CORE_METHODS_MODEL_PRICING_H_
#define ZETAOPT_CORE_METHODS_MODEL_PRICING_H_

#include <algorithm>

#include "core/methods/model/step_planner.h"

namespace zetaopt {

class Pricing {
 public:
  explicit Pricing(Index rows) : prices_(Vector::Zero(rows)) {}

  const Penalty& penalty() const { return penalty_; }

  void SetFor(const Plan& plan, const LocalModel& model, const Shortfall& shortfall) {
    constexpr double kMostOverNeed = 10;
    if (plan.restores) {
      penalty_ = Penalty::Restoring(prices_.size());
      return;
    }
    // Powell's rule: a price rises at once, and falls halfway.
    const double slope = model.slopes().gradient.norm();
    penalty_ = Penalty::Pricing(plan.multipliers, slope);
    const Vector& needed = penalty_.prices;
    prices_ = needed.cwiseMax((prices_ + needed) / 2)
                  .cwiseMin(kMostOverNeed * (needed + slope * shortfall.scales.cwiseInverse()));
    penalty_.prices = prices_;
    RewardApproach(model.values().g, model.ValuesAt(plan.step), shortfall);
  }

  void Transfer(Archive& archive) { archive(prices_, penalty_); }

 private:
  // A step that comes much closer to the limits must count as a gain, whatever objective it costs.
  void RewardApproach(const Vector& g, const Responses& predicted, const Shortfall& shortfall) {
    constexpr double kMuchCloser = 0.1;
    const double closer = shortfall.SizeAt(g) - shortfall.SizeAt(predicted.g);
    if (closer > kMuchCloser * shortfall.SizeAt(g)) {
      penalty_.common_price +=
          std::max(0.0, (predicted.f / 2 - penalty_.Gain(g, predicted, shortfall)) / closer);
    }
  }

  // The penalty's, kept through a restoration.
  Vector prices_;
  Penalty penalty_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_PRICING_H_
