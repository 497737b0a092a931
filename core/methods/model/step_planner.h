// Optimizes the local model inside a box, by a short sequence of convex subproblems ("passes").

#ifndef ZETAOPT_CORE_METHODS_MODEL_STEP_PLANNER_H_
#define ZETAOPT_CORE_METHODS_MODEL_STEP_PLANNER_H_

#include "core/methods/model/penalty.h"
#include "core/methods/model/trust_region.h"

namespace zetaopt {

struct StepRequest {
  Interruption& interruption;
  const LocalModel& model;
  const Shortfall& shortfall;
  Box box;
  // How wrong the model may be in each inequality, per squared length of step.
  const Vector& doubt;
  // The last plan's.
  const Vector& multipliers;
  // The share of the step's first-order gain that is given up to end on the central path, clear of
  // the limits and bounds.
  double centring = 0;
  // Whether a step that cannot reach the limits should serve the objective too.
  bool serves_objective = true;
};

struct Plan {
  Vector step;
  Vector multipliers;
  // Whether the limits are out of the box's reach, so that the step only comes closer to them.
  bool restores = false;

  void Transfer(Archive& archive) { archive(step, multipliers, restores); }
};

Plan PlanStep(StepRequest request);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_STEP_PLANNER_H_
