// How near to a local optimum the local model's design is.

#ifndef ZETAOPT_CORE_METHODS_MODEL_ASSESSMENT_H_
#define ZETAOPT_CORE_METHODS_MODEL_ASSESSMENT_H_

#include <cmath>

#include "core/methods/model/step_planner.h"
#include "core/methods/parts/domain.h"
#include "core/methods/parts/optimality.h"
#include "core/methods/parts/zeta_direction.h"
#include "core/methods/search.h"

namespace zetaopt {

// The optimality, centrality and zeta of the model's design `x`, by the multipliers and the step of
// a plan that does not restore.
inline Progress AssessDesign(const LocalModel& model, const Domain& domain, const Vector& x,
                             const Plan& plan, const OptimalityMeasure& measure) {
  // A variable this near a bound, in scaled terms, has the bound's multiplier.
  constexpr double kOnBound = 1e-6;
  const Slopes& slopes = model.slopes();
  const Vector& g = model.values().g;
  Vector residual = slopes.gradient + slopes.jacobian.transpose() * plan.multipliers;
  double gain = plan.multipliers.cwiseProduct(g).lpNorm<1>();
  for (Index j = 0; j < residual.size(); ++j) {
    const double bound = (residual[j] > 0 ? domain.lower() : domain.upper())[j];
    const double room = std::abs(x[j] - bound) / domain.scale()[j];
    if (!(room <= kOnBound)) continue;
    gain += std::abs(residual[j]) * room;
    residual[j] = 0;
  }

  // eta b is J' lambda in the primal-dual metric. Far from all limits that is rounding noise, and
  // the paper's own b says more.
  constexpr double kZetaOfNoise = 1e-6;
  const GradientPair pair = GradientPair::Euclidean(slopes.gradient, residual - slopes.gradient);
  Progress progress{
      .centrality = pair.Centrality(),
      .zeta = pair.ZetaFor(1).value_or(0),
      .optimality = measure.Of(gain + std::abs(residual.dot(plan.step)), residual.lpNorm<1>())};
  if (*progress.zeta < kZetaOfNoise && (g.array() < 0).all()) {
    const Vector b = slopes.jacobian.transpose() * Vector(-g.cwiseInverse());
    progress.centrality = GradientPair::Euclidean(slopes.gradient, b).Centrality();
  }
  return progress;
}

// The optimality of a design that no constraint holds, from the objective's curvature alone.
inline double UnconstrainedOptimality(double objective, const Vector& gradient, double curvature) {
  OptimalityMeasure measure;
  // As if the design had been reached from a unit step away, where the slope is the curvature.
  measure.MoveTo(objective, curvature, 0);
  measure.MoveTo(objective, gradient.lpNorm<1>(), curvature);
  return measure.Of(gradient.squaredNorm() / curvature, gradient.lpNorm<1>());
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_ASSESSMENT_H_
