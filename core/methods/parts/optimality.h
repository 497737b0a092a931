// The stopping rule: a measure of the distance to a local optimum that has no units.

#ifndef ZETAOPT_CORE_METHODS_PARTS_OPTIMALITY_H_
#define ZETAOPT_CORE_METHODS_PARTS_OPTIMALITY_H_

#include <algorithm>
#include <cmath>

#include "core/base/archive.h"
#include "core/methods/parts/constants.h"
#include "zetaopt/problem.h"

namespace zetaopt {

inline double ToleranceOf(const Options& options) {
  constexpr double kDefaultTolerance = 1e-6;
  return options.tolerance.value_or(kDefaultTolerance);
}

// What speaks against a design's being a local optimum. Gradients are in scaled variables, and
// their sizes are 1-norms.
struct Evidence {
  // By how much the objective can still fall, as the learnt curvature has it.
  double gain = 0;
  // The size of the Lagrangian's gradient.
  double residual = 0;
  // See Scaling::RelativeResidual().
  double relative_residual = 0;

  void Transfer(Archive& archive) { archive(gain, residual, relative_residual); }
};

// max( gain / F,  (10 residual / G)^2,  10^2 relative_residual ),
//
// where G is the size of the objective's gradient and F that of the objective. The first term rests
// on a metric that may be poor, so the second guards it; that rests on scales that may be poor, so
// the third guards both. A gain is of second order in a residual, hence the squares.
class OptimalityMeasure {
 public:
  // Sets F and G at a new design. `curvature` is the objective's change of slope over a unit step;
  // it stands in for the slope at an optimum that no constraint holds, where that vanishes. It
  // was measured over a `step` of this length.
  void MoveTo(double objective, double slope, double curvature, double step) {
    steepest_ = std::max(steepest_, slope);
    // Noise in the gradients makes the curvature of a short step huge.
    curvature = std::min(curvature, steepest_);
    slope_ = std::max(slope, kNearbyDistance * curvature);
    const double least = std::max(kLeastShareOfSlope * slope,
                                  step <= kLocalStep ? kLeastShareOfCurvature * curvature : 0);
    objective_ = std::clamp(std::abs(objective), least, slope_);
  }

  // After a change of scales that multiplied the objective's slope by `factor`.
  void Rescale(double factor) { steepest_ *= factor; }

  // G and F.
  double slope_scale() const { return slope_; }
  double objective_scale() const { return objective_; }

  double Of(const Evidence& evidence) const { return Relative(evidence, objective_); }

  // For a design that no step improves. If its objective is near zero, the simulation's precision
  // may allow no gain as small as Of() asks for, and a share of G stands in for F.
  double AtLimitOfPrecision(const Evidence& evidence) const {
    return Relative(evidence, std::max(objective_, kShareAtLimitOfPrecision * slope_));
  }

  void Transfer(Archive& archive) { archive(steepest_, slope_, objective_); }

 private:
  double Relative(const Evidence& evidence, double objective) const {
    if (objective == 0) return 0;
    const double residual = kResidualWeight * evidence.residual / slope_;
    return std::max({evidence.gain / objective, residual * residual,
                     kResidualWeight * kResidualWeight * evidence.relative_residual *
                         (objective_ / objective)});
  }

  double steepest_ = 0;
  double slope_ = 0;
  double objective_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_OPTIMALITY_H_
