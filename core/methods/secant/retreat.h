// Finds a feasible design near an infeasible one, without any derivatives. A convex row is no
// higher than its secant, so on the way from a feasible design a to an infeasible one b it holds
// up to the share
//
//   t = -g(a) / (g(b) - g(a)).
//
// If b misses its limits narrowly and a lies well inside them, that keeps nearly all of b's gain.

#ifndef ZETAOPT_CORE_METHODS_SECANT_RETREAT_H_
#define ZETAOPT_CORE_METHODS_SECANT_RETREAT_H_

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/methods/parts/search_base.h"
#include "core/methods/secant/constants.h"

namespace zetaopt {

// For a problem without equalities.
class Retreat {
 public:
  // Takes every design.
  void Note(Point design) {
    ++trials_;
    if (design.g.maxCoeff() > 0) {
      if (!best_) return;
      Consider(*first_, design);
      Consider(*best_, design);
    } else if (!best_ || design.f < best_->f) {
      if (!first_) first_ = design;
      best_ = std::move(design);
      trials_ = 0;
    }
  }

  bool is_due() const { return trials_ >= secant::kTrialsBeforeRetreat; }

  // The design to try, if one promises to beat the best feasible design clearly.
  std::optional<Vector> Take() {
    if (!offer_ || offer_->f >= best_->f) return std::nullopt;
    const double fall = first_->f - offer_->f;
    const double size = std::clamp(std::abs(best_->f), secant::kLeastShareOfFall * fall, fall);
    if (!(best_->f - offer_->f > secant::kWorthARetreat * size)) return std::nullopt;
    trials_ = 0;
    return std::exchange(offer_, std::nullopt)->x;
  }

  // After a retreat that was infeasible, since some row is not convex.
  void Widen() { margin_ *= secant::kRetreatWidening; }

  void Transfer(Archive& archive) { archive(first_, best_, offer_, margin_, trials_); }

 private:
  void Consider(const Point& from, const Point& to) {
    double share = 1;
    for (Index i = 0; i < to.g.size(); ++i) {
      if (to.g[i] <= 0) continue;
      share = std::min(share, (-from.g[i] - margin_ * to.g[i]) / (to.g[i] - from.g[i]));
    }
    const double f = from.f + share * (to.f - from.f);
    if (share <= 0 || (offer_ && offer_->f <= f)) return;
    // Rounding must not take it past a bound that one of the ends lies on.
    offer_ = {(from.x + share * (to.x - from.x))
                  .cwiseMax(from.x.cwiseMin(to.x))
                  .cwiseMin(from.x.cwiseMax(to.x)),
              f};
  }

  // Feasible designs. The first usually lies well inside the limits.
  std::optional<Point> first_;
  std::optional<Point> best_;
  // With the objective that its secant predicts, and no rows.
  std::optional<Point> offer_;
  double margin_ = secant::kRetreatMargin;
  // Since the last better feasible design, or the last retreat.
  int trials_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_SECANT_RETREAT_H_
