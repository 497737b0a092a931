// Learns each variable's scale from the run, and judges a design in a way that no scale can fool.
//
// Both rest on the sensitivity S_j: how steep the function that is being minimized (a Lagrangian, a
// merit or a violation) gets along variable j, within the neighbourhood where it changes by its own
// size F. It has two parts,
//
//   S_j = t_j + T_j,
//
// where t_j is the sum of the magnitudes of the terms that make up the gradient's entry r_j, and
// T_j comes from curvature. A step s that changes the gradient by y has the energy E = sum |s_j
// y_j|, and for a convex function y_j^2 / E is at most the Hessian's entry (j, j). So
//
//   T_j = |y_j| sqrt(F/E)  if E < F,      T_j = |y_j| F/E  otherwise,
//
// the second because a long step shows little of the curvature at its end. A change of a variable's
// unit changes r_j and S_j alike. Hence r_j / S_j is free of units, and 1 / S_j is a length.

#ifndef ZETAOPT_CORE_METHODS_PARTS_SCALING_H_
#define ZETAOPT_CORE_METHODS_PARTS_SCALING_H_

#include "core/methods/parts/domain.h"

namespace zetaopt {

// The magnitudes of a response's slopes over its size, which is its value or the most that one
// variable contributes to that. The gradient and the `position` are scaled.
Vector RelativeSlopes(double value, const Vector& gradient, const Vector& position);

// All vectors are scaled, and none of the functions allocates.
class Scaling {
 public:
  // A design, with the function that is being minimized there.
  struct State {
    // Unscaled.
    const Vector& design;
    // r, t and F.
    const Vector& gradient;
    const Vector& terms;
    double level;
  };

  // Scales that the problem gives stay as they are.
  Scaling(const StandardProblem& problem, Domain& domain);

  bool is_given() const { return is_given_; }

  // At the start: shortens each scale over which a response would change by far more than its own
  // size. `steepness` is, for each variable, the largest slope of a response over that size.
  // Returns whether any scale changed.
  bool Begin(const Vector& design, const Vector& steepness);

  void Learn(const Vector& step, const Vector& change, double level);
  // For when another function is minimized.
  void Forget() { from_curvature_.setZero(); }

  // The mean of (r_j / S_j)^2: zero at a stationary design, and one where nothing is known against
  // a further fall along each variable. A variable that is near a bound counts for no more than it
  // could gain on the way there, over F.
  double RelativeResidual(const State& at) const;

  // The same for a violation, but no less than (0.1 gain / F)^2, where the gain is that of a unit
  // step by the gradient. Far from where two limits meet they are nearly parallel, and the
  // violation's slope along them is small beside its curvature across them.
  double ViolationResidual(const State& at) const;

  // Changes the scales that are far from those at which all variables matter alike. Returns whether
  // any changed.
  bool Review(const State& at);
  // Each new scale over the old one, after a change.
  const Vector& factors() const { return factors_; }

  void Transfer(Archive& archive) { archive(from_curvature_, farthest_, level_); }

 private:
  double SensitivityOf(const State& at, Index j) const { return at.terms[j] + from_curvature_[j]; }
  // To the bound that the gradient leads to.
  double RoomOf(const State& at, Index j) const;
  double SquaredResidualOf(const State& at, Index j) const;
  bool Apply();

  Domain& domain_;
  const bool is_given_;
  // T, at the level F of the last step.
  Vector from_curvature_;
  double level_ = 0;
  // The largest magnitude that each variable has had.
  Vector farthest_;
  Vector factors_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_SCALING_H_
