#include "core/methods/barrier/merit.h"

#include <algorithm>
#include <cmath>

namespace zetaopt {

Merit::Merit(const StandardProblem& problem)
    : inequalities_(problem.inequalities),
      feasibility_(problem),
      scales_(Vector::Zero(problem.rows())),
      barrier_(*problem.crew) {}

void Merit::Begin(const Vector& g, const Vector& before) {
  if (!restoring() || !can_narrow_margin()) margin_ = barrier::kFirstMargin;
  const bool is_inside = g.size() == inequalities_ && (g.array() < 0).all();
  phase_ = is_inside ? Phase::kBarrier : Phase::kRestoring;
  if (!is_inside) first_rows_ = before;
  eta_ = 0;
  soft_.clear();
  last_soft_violation_ = kInfinity;
  scales_ = g.cwiseAbs();
  barrier_.Begin(-g);
}

void Merit::MeetLimitsAlone(const Vector& g) {
  phase_ = Phase::kMeetingLimits;
  margin_ = std::max(barrier::kLeastMargin, barrier::kLastMarginShare * Distance(g));
}

bool Merit::CanAdvance(const Vector& g) const {
  return phase_ == Phase::kAugmented || (restoring() && (can_narrow_margin() || HasNoRoom(g)));
}

double Merit::Distance(const Vector& g) const {
  double sum = 0;
  for (Index i = 0; i < g.size(); ++i)
    sum += std::pow(feasibility_.Violation(g, i) / ScaleOf(i), 2);
  return std::sqrt(sum);
}

bool Merit::IsHiddenByMargin(const Vector& g) const {
  return inequalities_ > 0 && Distance(g) < barrier::kShareOfMargin * margin_;
}

bool Merit::AreScalesStale(const Vector& g) const {
  return phase_ == Phase::kRestoring && IsHiddenByMargin(g) && !HasNoRoom(g) &&
         Distance(g) < barrier::kStaleShare * Distance(first_rows_);
}

bool Merit::IsViolationConfirmed(const Vector& g) const {
  return phase_ == Phase::kRestoring && !IsHiddenByMargin(g) &&
         Distance(g) > barrier::kConfirmingShare * Distance(first_rows_);
}

bool Merit::LearnScales(const Vector& from, const Vector& to, const LineSearch& line) {
  bool changed = false;
  if (!restoring()) {
    barrier_.Observe(from, to, line.reach().scaled_step);
    changed = barrier_.is_outgrown();
  }
  if (changed) {
    const double gap = eta_ * barrier_.Mass(to);
    barrier_.Widen();
    eta_ = gap / barrier_.Mass(to);
  }
  if (is_pure_barrier()) return changed;
  const double length = line.step().norm();
  for (Index i = 0; i < scales_.size(); ++i) {
    const double secant = std::abs(to[i] - from[i]) / length;
    if (secant <= barrier::kRowScaleSlack * scales_[i]) continue;
    scales_[i] = secant;
    changed |= restoring() ? Shortfall(to, i) != 0 || Shortfall(from, i) != 0 : !barrier_.covers(i);
  }
  return changed;
}

bool Merit::IsFeasible(const Vector& g) const {
  return feasibility_.Holds(g, scales_, !soft_.empty() && soft_[0] < inequalities_);
}

bool Merit::HasNoRoom(const Vector& g) const {
  return phase_ == Phase::kRestoring && feasibility_.Holds(g, scales_, true);
}

bool Merit::IsRestored(const Vector& g) const {
  if (phase_ != Phase::kRestoring) return false;
  for (Index i = 0; i < g.size(); ++i) {
    // A row that stays at exactly zero needs no room.
    const bool restored = i < inequalities_
                              ? g[i] < 0 || (g[i] == 0 && scales_[i] == 0)
                              : std::abs(g[i]) <= barrier::kRestoredEquality * scales_[i];
    if (!restored) return false;
  }
  return true;
}

void Merit::NarrowMargin() { margin_ *= inequalities_ > 0 ? barrier::kMarginNarrowing : 0; }

void Merit::StartOptimizing(const Vector& g, double slope) {
  // With this penalty the objective pulls a soft row off by about kRestoredEquality.
  penalty_ = (slope > 0 ? slope : 1) / barrier::kRestoredEquality;
  const bool has_room = IsRestored(g);
  Vector slacks = -g;
  for (Index i = 0; i < g.size(); ++i) {
    if (i < inequalities_ && slacks[i] > (has_room ? 0 : feasibility_.Tolerance(scales_[i])))
      continue;
    soft_.push_back(i);
    slacks[i] = 0;
  }
  barrier_.Begin(slacks);
  phase_ = soft_.empty() ? Phase::kBarrier : Phase::kAugmented;
  if (!soft_.empty()) soft_multipliers_.setZero(g.size());
}

double Merit::Shortfall(const Vector& g, Index i) const {
  return i < inequalities_ ? std::max(0.0, g[i] / ScaleOf(i) + margin_) : g[i] / ScaleOf(i);
}

// mu + rho h / sigma^2, the slope of a soft row's term.
double Merit::SoftWeight(const Vector& g, Index i) const {
  const double weight = soft_multipliers_[i] + penalty_ * (g[i] / ScaleOf(i)) / ScaleOf(i);
  return i < inequalities_ ? std::max(weight, 0.0) : weight;
}

double Merit::Gap(const Vector& g) const {
  double gap = eta_ * barrier_.Mass(g);
  for (const Index i : soft_) gap += std::abs(SoftWeight(g, i) * g[i]);
  return gap;
}

double Merit::PenaltyCost(const Vector& g) const {
  double sum = 0;
  for (const Index i : soft_) sum += std::pow(feasibility_.Violation(g, i) / ScaleOf(i), 2);
  return penalty_ * sum;
}

void Merit::UpdateMultipliers(const Vector& g) {
  double violation = 0;
  for (const Index i : soft_) {
    violation = std::max(violation, feasibility_.Violation(g, i) / ScaleOf(i));
    soft_multipliers_[i] = SoftWeight(g, i);
  }
  if (violation > barrier::kExpectedFall * last_soft_violation_ && !IsFeasible(g))
    penalty_ *= barrier::kPenaltyGrowth;
  last_soft_violation_ = violation;
}

bool Merit::Admits(const Vector& g) const { return restoring() || barrier_.Admits(g); }

double Merit::FractionToLimit(const Vector& from, const Vector& to) const {
  double fraction = 1;
  for (Index i = 0; i < from.size(); ++i) {
    if (barrier_.covers(i) && to[i] >= 0)
      fraction = std::min(fraction, from[i] / (from[i] - to[i]));
  }
  return std::max(fraction / 2, kDeepestBacktrack);
}

double Merit::EtaForGap(const Vector& g, double gap) const {
  return gap / std::max(1.0, barrier_.Mass(g));
}

double Merit::SquaredViolation(const Vector& g) const {
  double sum = 0;
  for (Index i = 0; i < g.size(); ++i) sum += Shortfall(g, i) * Shortfall(g, i);
  return sum / 2;
}

double Merit::Change(const Point& from, const Point& to) const {
  if (restoring()) return SquaredViolation(to.g) - SquaredViolation(from.g);
  double change = to.f - from.f + eta_ * barrier_.Change(from.g, to.g);
  for (const Index i : soft_) {
    const double before = SoftWeight(from.g, i) * ScaleOf(i);
    const double after = SoftWeight(to.g, i) * ScaleOf(i);
    change += before != 0 && after != 0 ? (after + before) / 2 * (to.g[i] - from.g[i]) / ScaleOf(i)
                                        : (after - before) * (after + before) / (2 * penalty_);
  }
  return change;
}

void Merit::Weights(const Vector& g, Vector& weights) const {
  if (restoring()) {
    weights.resize(g.size());
    for (Index i = 0; i < g.size(); ++i) weights[i] = Shortfall(g, i) / ScaleOf(i);
    return;
  }
  barrier_.Weights(g, weights);
  if (soft_.empty()) return;
  weights *= eta_;
  for (const Index i : soft_) weights[i] = SoftWeight(g, i);
}

void Merit::Transfer(Archive& archive) {
  archive(phase_, margin_, first_rows_, scales_, eta_, barrier_, soft_, soft_multipliers_, penalty_,
          last_soft_violation_);
}

}  // namespace zetaopt
