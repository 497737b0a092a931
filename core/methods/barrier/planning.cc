// How the barrier search judges a kept design, and chooses eta and the direction that leaves it.

#include <algorithm>
#include <cmath>

#include "core/methods/barrier/barrier_search.h"

namespace zetaopt {

Progress BarrierSearch::Plan(Continuity continuity, bool is_rescaled) {
  const LbfgsMetric::Measures measured =
      metric_.Measure(gradient_.sum(), gradient_.b(), gradient_.free(), preconditioner_.lengths());
  if (merit_.restoring()) {
    PlanRestoration();
    return {};
  }
  infeasibility_ = 1;
  const double share = Shares().of_b;
  const PathPosition position = Assess(measured, is_rescaled);
  if (merit_.is_pure_barrier()) {
    SetEta(NextEta(merit_.eta(), position));
  } else if (due_ != Change::kRestart) {
    const bool is_at_rest = continuity == Continuity::kSame &&
                            position.decrement < barrier::kSettledShare * AtStake(position.gap);
    due_ = is_at_rest ? Change::kAdvance : Change::kNone;
  }
  // The zeta-direction, -H (a + eta b).
  Vector& direction = line_.direction();
  metric_.Descend(gradient_.sum(), gradient_.b(), Shares().of_b - share, direction);
  if (Shares().of_b != share) gradient_.Reweigh(Shares());
  if (metric_.empty() && !direction.isZero(0)) direction *= line_.radius() / MaxNorm(direction);
  return {.centrality = position.gradients.Centrality(),
          .zeta = position.gradients.ZetaFor(Shares().of_b),
          .optimality = optimality_};
}

PathPosition BarrierSearch::Assess(const LbfgsMetric::Measures& measures, bool is_rescaled) {
  // The products are of the merit's gradient u = a + share b, and of b. Those of a = u - share b
  // follow.
  const auto& [of_u, residual] = measures;
  const double share = Shares().of_b;
  const PathPosition position{
      .gradients = {.aa = of_u.aa - share * (2 * of_u.ab - share * of_u.bb),
                    .ab = of_u.ab - share * of_u.bb,
                    .bb = of_u.bb},
      .decrement = metric_.empty() ? residual * line_.radius() : of_u.aa,
      .gap = merit_.Gap(kept_.g),
      .slope = preconditioner_.law() == Preconditioner::Law::kReciprocal
                   ? std::min(measure_.slope_scale(), preconditioner_.slope())
                   : measure_.slope_scale(),
      .rows = kept_.g.size(),
      .has_hit_limit = has_hit_limit_,
      .is_calm = is_calm_};
  crew_.Assign(multipliers_, share * weights_);
  evidence_ = {position.gap + position.decrement, residual};
  if (IsReviewDue()) evidence_.relative_residual = scaling_.RelativeResidual(SensitivityState());
  Measure(merit_.IsFeasible(kept_.g) && !is_rescaled);
  patience_.Note(kept_.f, tolerance_ * measure_.objective_scale(), optimality_);
  return position;
}

double BarrierSearch::AtStake(double gap) const {
  if (gap >= barrier::kClosedGapShare * tolerance_ * measure_.objective_scale()) return gap;
  return merit_.IsFeasible(kept_.g) ? 0 : merit_.PenaltyCost(kept_.g);
}

void BarrierSearch::PlanRestoration() {
  Vector& direction = line_.direction();
  metric_.Descend(gradient_.sum(), gradient_.b(), 0, direction);
  infeasibility_ = scaling_.is_given() ? 0 : scaling_.ViolationResidual(SensitivityState());
  patience_.Note(std::log(Level()), barrier::kAtRest, kInfinity);
  // Without a metric, Gauss-Newton along the gradient.
  if (metric_.empty() && !direction.isZero(0)) direction *= 2 * Level() / Decrement();
  if (is_at_start()) return PlanFirstProbe();
  if (merit_.AreScalesStale(kept_.g)) {
    due_ = Change::kRestart;
  } else if (due_ == Change::kNone && IsRestorationAtRest() && merit_.can_narrow_margin()) {
    due_ = Change::kAdvance;
  }
}

bool BarrierSearch::IsRestorationAtRest() {
  return infeasibility_ < barrier::kAtRest && Decrement() <= barrier::kAtRest * Level();
}

bool BarrierSearch::IsRestorationOver() {
  return merit_.restoring() && !is_at_start() && !merit_.can_narrow_margin() &&
         IsViolationStationary() && IsRestorationAtRest();
}

void BarrierSearch::PlanFirstProbe() {
  Vector& direction = line_.direction();
  is_probe_ = true;
  if (direction.cwiseProduct(domain_.FreeOf(kept_.x, -direction)).isZero(0)) {
    direction = domain_.Perturbation(kept_.x, kProbeLength, 1);
  }
  direction *= std::max(1.0, kProbeLength / MaxNorm(direction));
}

bool BarrierSearch::ProposeFirstTrial() {
  const bool is_bent = !is_probe_ && preconditioner_.law() == Preconditioner::Law::kReciprocal;
  return line_.Begin(!is_probe_, is_bent);
}

}  // namespace zetaopt
