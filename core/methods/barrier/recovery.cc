// What the barrier search tries when no step helps, before it gives its verdict.

#include <algorithm>

#include "core/methods/barrier/barrier_search.h"

namespace zetaopt {

void BarrierSearch::Recover(bool is_fresh) {
  if (!LowerEta(is_fresh) && !AdvanceInPlace()) RecoverOrStop();
}

void BarrierSearch::RecoverOrStop() {
  const bool is_feasible = merit_.IsFeasible(kept_.g);
  patience_.Renew();
  switch (merit_.phase()) {
    case Merit::Phase::kRestoring:
      if (RestartRestoration()) return;
      break;
    case Merit::Phase::kBarrier:
    case Merit::Phase::kAugmented:
      if (is_feasible ? ProbeForEvidence() : MeetLimitsAlone()) return;
      break;
    case Merit::Phase::kMeetingLimits:
      break;
  }
  if (!merit_.IsViolationConfirmed(kept_.g)) infeasibility_ = 1;
  stop_ = VerdictWhenStuck(is_feasible);
}

bool BarrierSearch::LowerEta(bool is_fresh) {
  for (bool is_worth_a_trial = is_fresh; merit_.is_pure_barrier(); is_worth_a_trial = true) {
    const double eta = merit_.eta();
    gradient_.FindFree(kept_.x);
    Plan(Continuity::kSame, false);
    const bool is_cut = merit_.eta() < eta;
    if (stop_ || ((is_worth_a_trial || is_cut) && ProposeFirstTrial())) return true;
    if (!is_cut) break;
  }
  return false;
}

bool BarrierSearch::AdvanceInPlace() {
  if (is_probe_ || !merit_.CanAdvance(kept_.g)) return false;
  if (due_ == Change::kNone) due_ = Change::kAdvance;
  return Nudge();
}

bool BarrierSearch::MeetLimitsAlone() {
  due_ = Change::kMeetLimits;
  remark_ = "recovery: steps that only meet the limits";
  return Nudge();
}

bool BarrierSearch::Nudge() {
  const double length = merit_.restoring() ? kProbeLength : barrier::kNudgeLength;
  is_probe_ = true;
  line_.direction() = domain_.Perturbation(kept_.x, length, 1);
  line_.set_radius(std::max(line_.radius(), length));
  return ProposeFirstTrial();
}

bool BarrierSearch::RestartRestoration() {
  const bool is_confirmed =
      restarts_ > 0 && IsViolationStationary() && merit_.IsViolationConfirmed(kept_.g);
  if (is_confirmed || restarts_ == barrier::kMostRestarts) return false;
  ++restarts_;
  due_ = Change::kRestart;
  const bool has_trial = Probe();
  remark_ = "restart: the constraints are weighed anew";
  return has_trial;
}

bool BarrierSearch::ProbeForEvidence() {
  return !IsOptimalToPrecision() && (IsWorthAProbe() || preconditioner_.is_active()) &&
         probes() < restarts_ + kMostProbes && Probe();
}

bool BarrierSearch::Probe() {
  line_.direction() = BeginProbe(kProbeLength);
  line_.set_radius(kProbeLength);
  return ProposeFirstTrial();
}

}  // namespace zetaopt
