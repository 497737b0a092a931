// The model search's next trial.

#include <algorithm>

#include "core/methods/model/model_search.h"

namespace zetaopt {

bool ModelSearch::Propose() {
  domain_.Move(kept_.x, plan_.step, 1, trial_.x);
  return trial_.x != kept_.x;
}

bool ModelSearch::PlanTrial() {
  StepRequest request{.interruption = interruption_,
                      .model = models_.chosen(),
                      .shortfall = rows_.shortfall(),
                      .box = region_.StepsFrom(domain_, kept_.x, trial_.x),
                      .model_error = model_error_,
                      .multipliers = multipliers_,
                      .centring = centring_.share(),
                      .goal = goal_};
  models_.Confine(request.box);
  plan_ = PlanStep(request);
  if (plan_.restores && goal_ == Goal::kObjective &&
      ShareOfViolationLeft() > sqp::kSlowRestoration) {
    request.goal = goal_ = Goal::kLimitsFirst;
    plan_ = PlanStep(request);
  }
  if (!plan_.step.allFinite() || !plan_.multipliers.allFinite()) {
    plan_ = {Vector::Zero(kept_.x.size()), Vector::Zero(kept_.g.size()), plan_.restores};
  }
  multipliers_ = plan_.multipliers;
  if (!plan_.restores) goal_ = Goal::kObjective;
  penalty_ = PenaltyFor(plan_, *model_);
  return Propose();
}

double ModelSearch::ShareOfViolationLeft() const {
  return rows_.shortfall().SizeAt(models_.chosen().ValuesAt(plan_.step).g) / Violation();
}

bool ModelSearch::IsRestorationAtRest() const {
  return IsViolationStationary() &&
         1 - ShareOfViolationLeft() <= sqp::kLeastRestoration * std::min(1.0, region_.radius());
}

}  // namespace zetaopt
