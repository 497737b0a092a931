#include "core/methods/barrier/merit.h"

#include <algorithm>
#include <cmath>

namespace zetaopt {
namespace {

// As scaled distances.
constexpr double kFirstMargin = 2e-2;
constexpr double kLeastMargin = 1e-10;
constexpr double kRestoredEquality = 1e-2;

}  // namespace

Merit::Merit(const StandardProblem& problem)
    : inequalities_(problem.inequalities),
      feasibility_(problem),
      margin_(kFirstMargin),
      scales_(Vector::Zero(problem.rows())),
      barrier_(*problem.crew) {}

void Merit::Begin(const Vector& g) {
  restoring_ = g.size() > inequalities_ || (g.array() >= 0).any();
  if (restoring_) {
    scales_ = g.cwiseAbs();
  } else {
    barrier_.Begin(-g);
  }
}

bool Merit::LearnScales(const Vector& from, const Vector& to, const Stride& stride) {
  bool changed = false;
  if (!restoring_) {
    barrier_.Observe(from, to, stride.reach().scaled_step);
    changed = barrier_.is_outgrown();
  }
  if (changed) {
    const double gap = eta_ * barrier_.Mass(to);
    barrier_.Widen();
    eta_ = gap / barrier_.Mass(to);
  }
  if (is_pure_barrier()) return changed;
  const double length = stride.step().norm();
  for (Index i = 0; i < scales_.size(); ++i) {
    // A change costs the metric a pair, so small ones are not made.
    constexpr double kWorthwhile = 3;
    const double secant = std::abs(to[i] - from[i]) / length;
    if (secant <= kWorthwhile * scales_[i]) continue;
    scales_[i] = secant;
    changed |= restoring_ ? Shortfall(to, i) != 0 || Shortfall(from, i) != 0 : !barrier_.covers(i);
  }
  return changed;
}

bool Merit::IsFeasible(const Vector& g) const {
  return feasibility_.Holds(g, scales_, !soft_.empty() && soft_[0] < inequalities_);
}

bool Merit::IsBarelyFeasible(const Vector& g) const { return feasibility_.Holds(g, scales_, true); }

bool Merit::IsRestored(const Vector& g) const {
  for (Index i = 0; i < g.size(); ++i) {
    // A row that stays at exactly zero needs no room.
    const bool restored = i < inequalities_ ? g[i] < 0 || (g[i] == 0 && scales_[i] == 0)
                                            : std::abs(g[i]) <= kRestoredEquality * scales_[i];
    if (!restored) return false;
  }
  return true;
}

bool Merit::NarrowMargin() {
  constexpr double kNarrowing = 0.03;
  margin_ *= kNarrowing;
  return inequalities_ > 0 && margin_ >= kLeastMargin;
}

void Merit::StartOptimizing(const Vector& g, double slope) {
  // With this penalty the objective pulls a soft row off by about kRestoredEquality.
  penalty_ = (slope > 0 ? slope : 1) / kRestoredEquality;
  const bool has_room = IsRestored(g);
  restoring_ = false;
  Vector slacks = -g;
  for (Index i = 0; i < g.size(); ++i) {
    if (i < inequalities_ && slacks[i] > (has_room ? 0 : feasibility_.Tolerance(scales_[i])))
      continue;
    soft_.push_back(i);
    slacks[i] = 0;
  }
  barrier_.Begin(slacks);
  if (!soft_.empty()) soft_multipliers_.setZero(g.size());
}

double Merit::Shortfall(const Vector& g, Index i) const {
  return i < inequalities_ ? std::max(0.0, g[i] / ScaleOf(i) + margin_) : g[i] / ScaleOf(i);
}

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
  constexpr double kExpectedFall = 0.3;
  constexpr double kPenaltyGrowth = 4;
  double violation = 0;
  for (const Index i : soft_) {
    violation = std::max(violation, feasibility_.Violation(g, i) / ScaleOf(i));
    soft_multipliers_[i] = SoftWeight(g, i);
  }
  if (violation > kExpectedFall * last_soft_violation_ && !IsFeasible(g))
    penalty_ *= kPenaltyGrowth;
  last_soft_violation_ = violation;
}

bool Merit::Admits(const Vector& g) const { return restoring_ || barrier_.Admits(g); }

double Merit::EtaForGap(const Vector& g, double gap) const {
  return gap / std::max(1.0, barrier_.Mass(g));
}

double Merit::SquaredViolation(const Vector& g) const {
  double sum = 0;
  for (Index i = 0; i < g.size(); ++i) sum += Shortfall(g, i) * Shortfall(g, i);
  return sum / 2;
}

double Merit::Change(const Point& from, const Point& to) const {
  if (restoring_) return SquaredViolation(to.g) - SquaredViolation(from.g);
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
  if (restoring_) {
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
  archive(restoring_, margin_, scales_, eta_, barrier_, soft_, soft_multipliers_, penalty_,
          last_soft_violation_);
}

}  // namespace zetaopt
