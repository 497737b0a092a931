// Optimizes the local model inside a box, by a short sequence of convex subproblems ("passes").

#ifndef ZETAOPT_CORE_METHODS_MODEL_STEP_PLANNER_H_
#define ZETAOPT_CORE_METHODS_MODEL_STEP_PLANNER_H_

#include "core/methods/model/penalty.h"
#include "core/methods/model/trust_region.h"

namespace zetaopt {

// What a step is for. It comes closer to the limits if they are out of the box's reach.
enum class Goal {
  kObjective,    // The objective, even then.
  kLimitsFirst,  // The objective only if they are within reach.
  kLimitsAlone,  // Never the objective.
};

struct StepRequest {
  Interruption& interruption;
  const Approximation& model;
  const Shortfall& shortfall;
  Box box;
  // How wrong the model may be in each inequality, per squared length of step.
  const Vector& model_error;
  // The last plan's.
  const Vector& multipliers;
  // The share of the step's first-order gain that is given up to end on the central path, clear of
  // the limits and bounds.
  double centring = 0;
  Goal goal = Goal::kObjective;
};

struct Plan {
  Vector step;
  Vector multipliers;
  // Whether the limits are out of the box's reach, so that the step only comes closer to them.
  bool restores = false;

  void Transfer(Archive& archive) { archive(step, multipliers, restores); }
};

Plan PlanStep(StepRequest request);

// The function by which the steps of such a plan are judged.
Penalty PenaltyFor(const Plan& plan, const Approximation& model);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_STEP_PLANNER_H_
