// The model search's remedies for when no step helps.

#include <algorithm>

#include "core/methods/model/model_search.h"

namespace zetaopt {

void ModelSearch::Recover() {
  patience_.Renew();
  const bool is_feasible = rows_.IsFeasible(kept_.g);
  if (is_feasible && IsOptimalToPrecision()) {
    stop_ = VerdictWhenStuck(is_feasible);
    return;
  }
  if (Confirm() || LeavePowers()) return;
  // Where the violation is stationary it may be at a saddle, as symmetric starts often are.
  const bool has_trial = plan_.restores ? ReweighRows() || Probe((probes() + 1) * sqp::kFirstRadius)
                         : is_feasible ? DropCurvature() || (IsWorthAProbe() && Probe(kProbeLength))
                                       : DropCurvature() || MeetLimitsAlone();
  if (has_trial) return;
  stop_ = VerdictWhenStuck(is_feasible);
  stop_->hands_over = estimate_.has_value();
}

bool ModelSearch::LeavePowers() {
  if (!models_.GiveUpPowers()) return false;
  region_.set_radius(std::max(region_.radius(), kProbeLength));
  return PlanTrial();
}

bool ModelSearch::DropCurvature() {
  if (is_at_start() || optimality_ > dropped_at_ / sqp::kWorthAnotherTry ||
      optimality_ < sqp::kFarFromConverged * tolerance_) {
    return false;
  }
  dropped_at_ = optimality_;
  model_->Forget();
  model_error_.setZero();
  region_.set_radius(kProbeLength);
  remark_ = "recovery: the learnt curvature is dropped";
  return PlanTrial();
}

bool ModelSearch::ReweighRows() {
  if (IsViolationStationary() || restorations_ == sqp::kMostRestorations) return false;
  ++restorations_;
  rows_.ForgetScales();
  UpdateRows();
  model_->Forget();
  scaling_.Forget();
  region_.set_radius(kProbeLength);
  remark_ = "recovery: the constraints are weighed anew";
  return PlanTrial();
}

bool ModelSearch::MeetLimitsAlone() {
  if (restorations_ == sqp::kMostRestorations) return false;
  ++restorations_;
  goal_ = Goal::kLimitsAlone;
  region_.set_radius(std::max(region_.radius(), sqp::kExactGrowth * Violation()));
  remark_ = "recovery: a step that only meets the limits";
  return PlanTrial();
}

bool ModelSearch::Probe(double length) {
  if (probes() == kMostProbes) return false;
  region_.set_radius(length);
  plan_.step = BeginProbe(length);
  return Propose();
}

}  // namespace zetaopt
