// The rows' scales and margins in the model search, and whether a design is feasible by them.

#ifndef ZETAOPT_CORE_METHODS_MODEL_ROW_MEASURE_H_
#define ZETAOPT_CORE_METHODS_MODEL_ROW_MEASURE_H_

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/model/penalty.h"
#include "core/methods/parts/feasibility.h"

namespace zetaopt {

class RowMeasure {
 public:
  explicit RowMeasure(const StandardProblem& problem)
      : feasibility_(problem),
        scales_(Vector::Zero(problem.rows())),
        least_margins_(scales_),
        shortfall_{problem.inequalities, scales_, Vector::Ones(problem.rows())} {}

  // Each row's change over a unit step; zero while unknown.
  const Vector& scales() const { return scales_; }
  const Shortfall& shortfall() const { return shortfall_; }

  // Takes the scales from the model's Jacobian. With `only_rise`, none falls: a restoration must
  // lower one fixed measure, or it might go round in circles.
  void UpdateScales(const LocalModel& model, bool only_rise) {
    for (Index i = 0; i < scales_.size(); ++i) {
      const double norm = model.slopes().jacobian.row(i).norm();
      if (norm > 0) scales_[i] = only_rise ? std::max(norm, scales_[i]) : norm;
      const double value = std::abs(model.values().g[i]);
      shortfall_.scales[i] = scales_[i] > 0 ? scales_[i] : value > 0 ? value : 1;
    }
  }

  // For rows that have been screened so far, from their values at both ends of a step.
  void GuessUnknownScales(const Vector& from, const Vector& to, const Vector& step) {
    for (Index i = 0; i < scales_.size(); ++i) {
      if (scales_[i] > 0 || to[i] == from[i]) continue;
      shortfall_.scales[i] = scales_[i] = std::abs(to[i] - from[i]) / step.norm();
    }
  }

  void ForgetScales() { scales_.setZero(); }

  // A margin of m sigma_i in each inequality costs the objective m sum lambda_i sigma_i. This makes
  // that a share of the gain which the tolerance gives up anyway.
  void UpdateMargins(const Vector& multipliers, double tolerance, double objective_scale) {
    const Index k = shortfall_.inequalities;
    const double price = multipliers.head(k).dot(scales_.head(k));
    const double paid =
        sqp::kMarginShareOfTolerance * tolerance * (price > 0 ? objective_scale / price : 1);
    shortfall_.margins.head(k) =
        std::max(std::min(paid, tolerance), kShortestStep) * scales_.head(k);
    shortfall_.margins = shortfall_.margins.cwiseMax(least_margins_);
  }

  // A violated inequality that a step should have met, but left exactly as it was, is rounded more
  // coarsely than that step. Widens the margins of such rows, and returns whether there were any.
  bool WidenMargins(const Vector& from, const Vector& to, const Vector& predicted) {
    bool has_widened = false;
    for (Index i = 0; i < shortfall_.inequalities; ++i) {
      if (from[i] <= 0 || to[i] != from[i] || predicted[i] > 0) continue;
      shortfall_.margins[i] = least_margins_[i] =
          sqp::kMarginWidening * (from[i] + shortfall_.margins[i]);
      has_widened = true;
    }
    return has_widened;
  }

  // For scales that rest on an estimate: no tolerance is that of a scale above these.
  void CapTolerances(Vector most_scales) { most_scales_ = std::move(most_scales); }

  bool IsFeasible(const Vector& g) const {
    if (most_scales_.size() > 0)
      return feasibility_.Holds(g, scales_.cwiseMin(most_scales_), false);
    return feasibility_.Holds(g, scales_, near_misses_ > sqp::kMostNearMisses);
  }

  // Whether more is amiss than the margins or rounding explain.
  bool IsClearlyViolated(const Vector& g) const {
    return shortfall_.SizeAt(g) >
           sqp::kClearOfMargins * shortfall_.Size(shortfall_.margins) + sqp::kClearViolation;
  }

  // Notes a design that is optimal but for its feasibility. The margins would soon bring such
  // designs inside, were there room.
  void NoteOptimal(const Vector& g) {
    near_misses_ += feasibility_.Holds(g, scales_, true) ? 1 : 0;
  }

  void Transfer(Archive& archive) {
    archive(scales_, most_scales_, least_margins_, shortfall_, near_misses_);
  }

 private:
  const Feasibility feasibility_;
  Vector scales_;
  // Or empty.
  Vector most_scales_;
  // Those that the rounding of the values calls for.
  Vector least_margins_;
  Shortfall shortfall_;
  int near_misses_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_ROW_MEASURE_H_
