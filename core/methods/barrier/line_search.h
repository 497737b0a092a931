// A backtracking line search from the kept design, projected on the bounds. All its vectors but the
// designs are scaled.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_LINE_SEARCH_H_
#define ZETAOPT_CORE_METHODS_BARRIER_LINE_SEARCH_H_

#include <algorithm>
#include <cmath>

#include "core/base/crew.h"
#include "core/methods/barrier/constants.h"
#include "core/methods/barrier/sizes.h"
#include "core/methods/parts/domain.h"

namespace zetaopt {

class LineSearch {
 public:
  // It steps from `from`, where the merit has this `gradient`, and writes its trials to `to`. All
  // must outlive it.
  LineSearch(const Domain& domain, Crew& crew, const Vector& from, const Vector& gradient,
             Vector& to)
      : domain_(domain), crew_(crew), from_(from), gradient_(gradient), to_(to) {}

  // The first trial is this far along, unless the radius or max_move allow less.
  Vector& direction() { return direction_; }
  double radius() const { return radius_; }
  void set_radius(double radius) { radius_ = radius; }

  // Proposes the first trial. False if none descends or, unless it `must_descend`, none moves.
  // The path `is_bent` by BendFallingSizes(), or straight.
  bool Begin(bool must_descend, bool is_bent) {
    is_bent_ = is_bent;
    const double size = crew_.MaxNormOf(direction_);
    double length = std::min(1.0, radius_ / size);
    if (domain_.max_move() < kInfinity) {
      length = std::min(
          length, domain_.max_move() / crew_.MaxNormOf(direction_.cwiseProduct(domain_.scale())));
    }
    // The bounds may cut off the part of the step that descends.
    for (; length * size > kShortestStep; length /= 2) {
      Propose(length);
      if (slope() < 0 || (!must_descend && reach().scaled_step > 0)) return true;
    }
    return false;
  }

  void Backtrack(double fraction) {
    has_backtracked_ = true;
    Propose(fraction * length_);
  }

  // Once the trial has been kept: the next may go twice as far.
  void Accept() {
    radius_ = std::max(has_backtracked_ ? radius_ / 2 : radius_, 2 * reach().scaled_step);
    has_backtracked_ = false;
  }

  // To the minimum of the parabola through the merit's slope and its `change` over the trial's
  // step: -slope / (2 (change - slope)). Its root is the floor for a wild trial.
  double FractionToMinimum(double change) const {
    const double fraction = slope() < 0 ? -slope() / (2 * (change - slope())) : 0;
    const double least =
        std::clamp(std::sqrt(fraction), kDeepestBacktrack, barrier::kLeastBacktrack);
    return std::clamp(fraction, least, barrier::kMostBacktrack);
  }

  // To the trial, as the bounds have cut it off.
  const Vector& step() const { return step_; }
  const Domain::Reach& reach() const { return measures_.reach; }
  // The product of the step and the gradient.
  double slope() const { return measures_.slope; }

  void Transfer(Archive& archive) {
    archive(direction_, radius_, length_, step_, measures_.reach, measures_.slope, has_backtracked_,
            is_bent_);
  }

 private:
  struct Measures {
    Domain::Reach reach;
    double slope = 0;

    void operator+=(const Measures& other) {
      reach += other.reach;
      slope += other.slope;
    }
  };

  void Propose(double length) {
    length_ = length;
    ResizeLong(step_, from_.size());
    measures_ = crew_.Sum(from_.size(), [&](Block block) {
      if (is_bent_) BendFallingSizes(domain_, block, from_, direction_, length, step_);
      const Domain::Reach reach = domain_.Move(block, from_, is_bent_ ? step_ : direction_,
                                               is_bent_ ? 1 : length, to_, &step_[block.begin]);
      return Measures{reach, block(gradient_).dot(block(step_))};
    });
  }

  const Domain& domain_;
  Crew& crew_;
  const Vector& from_;
  const Vector& gradient_;
  Vector& to_;
  Vector direction_;
  double radius_ = barrier::kFirstRadius;
  // The multiple of the direction that leads to the trial.
  double length_ = 0;
  Vector step_;
  Measures measures_;
  // Since the last Accept().
  bool has_backtracked_ = false;
  bool is_bent_ = false;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_LINE_SEARCH_H_
