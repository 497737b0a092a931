// What the barrier search learns from a kept design: its scales, its preconditioner and its metric.

#include <algorithm>

#include "core/methods/barrier/barrier_search.h"

namespace zetaopt {

void BarrierSearch::BeginMerit() {
  if (is_at_start() && !scaling_.is_given()) GuessScales();
  scaling_.Forget();
  patience_.Renew();
  line_.set_radius(barrier::kFirstRadius);
  if (merit_.is_pure_barrier()) BeginBarrier();
  // The violation's gradient has no two parts that balance.
  preconditioner_.Begin(merit_.restoring() ? Preconditioner::Law::kUniform : first_law_);
  ClearMetric();
}

void BarrierSearch::ClearMetric() {
  metric_.Clear(preconditioner_.is_active() ? barrier::kPreconditionedPairs : PairStore::kCapacity);
}

void BarrierSearch::BeginBarrier() {
  merit_.set_eta(
      FirstEta(GradientPair::Euclidean(gradient_.a(), gradient_.b()), BalancedEta(kept_.g)));
  gradient_.Reweigh(Shares());
  gradient_.FindFree(kept_.x);
}

void BarrierSearch::GuessScales() {
  const Vector position = domain_.Scaled(kept_.x);
  const double size_of_b = merit_.restoring() ? 2 * Level() : merit_.BarrierMass(kept_.g);
  const Vector steepness = RelativeSlopes(kept_.f, gradient_.a(), position)
                               .cwiseMax(RelativeSlopes(size_of_b, gradient_.b(), position));
  if (scaling_.Begin(kept_.x, steepness)) gradient_.Rescale(scaling_.factors());
}

void BarrierSearch::MoveMeasure(double step) {
  if (!merit_.restoring()) measure_.MoveTo(kept_.f, gradient_.slope(), curvature_, step);
}

bool BarrierSearch::IsReviewDue() const {
  if (scaling_.is_given()) return false;
  return kept_.x.size() <= barrier::kMostVariablesAlwaysReviewed || merit_.restoring() ||
         kept_count() % barrier::kDesignsPerReview == 0 || IsEvidenceThin();
}

Scaling::State BarrierSearch::SensitivityState() {
  const auto [of_a, of_b] = Shares();
  crew_.Assign(terms_, of_a * gradient_.a().cwiseAbs() + of_b * gradient_.b().cwiseAbs());
  return {kept_.x, gradient_.sum(), terms_, Level()};
}

bool BarrierSearch::Learn(const MeritGradient::Secant& secant) {
  const double length = line_.reach().scaled_step;
  curvature_ = secant.size / length;
  MoveMeasure(length);
  if (IsReviewDue() && merit_.phase() != Merit::Phase::kMeetingLimits) {
    scaling_.Learn(line_.step(), gradient_.change(), Level());
    if (scaling_.Review(SensitivityState())) {
      AdoptScales();
      return true;
    }
  }
  LearnMetric(secant);
  return false;
}

void BarrierSearch::LearnMetric(const MeritGradient::Secant& secant) {
  if (preconditioner_.is_active()) ReviewLaw();
  if (preconditioner_.is_active()) {
    const double rate = merit_.Gap(kept_.g) / (barrier::kSettlingGapShare * Level());
    metric_.Learn(preconditioner_.Learn(line_.step(), rate < 1 ? rate : 1));
  } else {
    metric_.Learn({line_.step(), gradient_.change(), secant.products});
  }
}

void BarrierSearch::ReviewLaw() {
  // The search was stuck, perhaps for the law's sake: see ProbeForEvidence().
  if (probes() > restarts_) {
    preconditioner_.Begin(Preconditioner::Law::kUniform);
    ClearMetric();
  } else if (IsReviewDue() || kept_count() < barrier::kDesignsPerReview) {
    if (preconditioner_.ReviewLaw(line_.step())) ClearMetric();
  }
}

void BarrierSearch::AdoptScales() {
  const Vector& factors = scaling_.factors();
  const double change = gradient_.change().cwiseAbs().dot(factors);
  const double steepening =
      (terms_.dot(factors) + change) / (terms_.sum() + gradient_.change().lpNorm<1>());
  const double length = MaxNorm(line_.step().cwiseQuotient(factors));
  gradient_.Rescale(factors);
  ClearMetric();
  preconditioner_.Restart();
  patience_.Renew();
  line_.set_radius(std::min(1.0, line_.radius() * length / line_.reach().scaled_step));
  curvature_ *= steepening * line_.reach().scaled_step / length;
  measure_.Rescale(steepening);
  ForgetEvidence();
  MoveMeasure(length);
  if (steepening * barrier::kFlatteningForRestart < 1) due_ = Change::kRestart;
}

}  // namespace zetaopt
