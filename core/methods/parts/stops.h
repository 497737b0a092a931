// The ways in which a search ends, each with its advice.

#ifndef ZETAOPT_CORE_METHODS_PARTS_STOPS_H_
#define ZETAOPT_CORE_METHODS_PARTS_STOPS_H_

#include "absl/strings/str_format.h"
#include "core/methods/search.h"

namespace zetaopt {

inline Stop Converged(double optimality, double tolerance) {
  return {RunStatus::kConverged,
          absl::StrFormat("The optimality measure is %.2g, within the tolerance of %.2g.",
                          optimality, tolerance),
          optimality};
}

inline Stop NoDescent(double optimality, double tolerance) {
  // Below this, gradients that were plainly wrong would not have led so far.
  constexpr double kNearlyOptimal = 1e-2;
  return {RunStatus::kStalled,
          absl::StrFormat(
              "No step improves the design as its gradients predict. The optimality measure is "
              "%.2g, above the tolerance of %.2g. %s",
              optimality, tolerance,
              optimality < kNearlyOptimal
                  ? "The simulation's precision may allow no more: write more digits, or run the "
                    "gradient check (`zetaopt check`)."
                  : "Run the gradient check (`zetaopt check`); if the gradients are inexact by "
                    "nature, use the method `momentum`."),
          optimality};
}

inline Stop ZeroGradient() {
  return {RunStatus::kStalled,
          "The objective's gradient is zero at the start and beside it, though its value changes. "
          "Run the gradient check (`zetaopt check`)."};
}

inline Stop FailsNearby() {
  return {RunStatus::kStalled,
          "Every step that would improve the design fails. See the reasons in the history, and add "
          "bounds or constraints that keep designs out of that region."};
}

inline Stop Unconfirmed(double optimality) {
  return {RunStatus::kStalled,
          "No step improves the design, and it may well be optimal. That could not be confirmed: "
          "some variable still has a slope, and the steps showed too little of its curvature. Go "
          "on from this design, with realistic bounds for that variable.",
          optimality};
}

inline Stop UnconfirmedStart() {
  return {RunStatus::kStalled,
          "The gradients balance at the start, and no design beside it was better. It could not be "
          "confirmed that the start is a minimum and not a saddle: try a start nearby."};
}

inline Stop NoFeasibleDesign() {
  return {RunStatus::kInfeasible,
          "No feasible design was found, and the violation is at a local minimum. Check that the "
          "limits and bounds agree, or try another start."};
}

inline Stop NoWayToFeasibility() {
  return {RunStatus::kStalled,
          "No feasible design was found, though one may exist: the gradients say that the "
          "violation can fall further, but no step lowers it. Run the gradient check (`zetaopt "
          "check`). An equality needs an equality_tolerance that the simulation's digits can "
          "meet."};
}

inline Stop WanderedOff() {
  return {RunStatus::kStalled,
          "No feasible design was found, though one may exist: the search ended further from the "
          "limits than it began. Go on from the best design, with realistic bounds or a max_move."};
}

inline Stop Unbounded() {
  return {RunStatus::kStalled,
          "The objective improves without end as the variables grow. Add the bounds or constraints "
          "that are missing."};
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_STOPS_H_
