// What the local model's slopes say of its design: how near to a local optimum it is, and how
// sensitive to each variable.

#ifndef ZETAOPT_CORE_METHODS_MODEL_ASSESSMENT_H_
#define ZETAOPT_CORE_METHODS_MODEL_ASSESSMENT_H_

#include <algorithm>
#include <cmath>

#include "core/methods/model/step_planner.h"
#include "core/methods/parts/domain.h"
#include "core/methods/parts/optimality.h"
#include "core/methods/parts/scaling.h"
#include "core/methods/parts/zeta_direction.h"
#include "core/methods/search.h"

namespace zetaopt {

// The gradient of a weighted sum of the responses.
inline Vector GradientOf(const Weighting& weighting, const Slopes& slopes) {
  return weighting.objective * slopes.gradient + slopes.jacobian.transpose() * weighting.rows;
}

// The same sum, of the terms' magnitudes.
inline Vector TermsOf(const Weighting& weighting, const Slopes& slopes) {
  return weighting.objective * slopes.gradient.cwiseAbs() +
         slopes.jacobian.cwiseAbs().transpose() * weighting.rows.cwiseAbs();
}

// The 2-norm of each variable's slopes in the equalities, with each row in its own scale.
inline Vector EqualityTerms(const Slopes& slopes, const Shortfall& shortfall) {
  Vector squares = Vector::Zero(slopes.gradient.size());
  for (Index i = shortfall.inequalities; i < slopes.jacobian.rows(); ++i) {
    squares += (slopes.jacobian.row(i) / shortfall.scales[i]).cwiseAbs2();
  }
  return squares.cwiseSqrt();
}

inline Vector ChangeOfGradient(Weighting weighting, const Slopes& from, const Slopes& to) {
  for (Index i = 0; i < weighting.rows.size(); ++i) {
    // An empty row may be a screened one.
    if (from.jacobian.row(i).nonZeros() == 0) weighting.rows[i] = 0;
  }
  return GradientOf(weighting, to) - GradientOf(weighting, from);
}

// The largest RelativeSlopes() of all responses, at the model's scaled `position`.
inline Vector Steepness(const LocalModel& model, const Vector& position) {
  Vector steepness = RelativeSlopes(model.values().f, model.slopes().gradient, position);
  const SparseRows& jacobian = model.slopes().jacobian;
  for (Index i = 0; i < jacobian.rows(); ++i) {
    double size = std::abs(model.values().g[i]);
    for (SparseRows::InnerIterator entry(jacobian, i); entry; ++entry) {
      size = std::max(size, std::abs(entry.value() * position[entry.col()]));
    }
    for (SparseRows::InnerIterator entry(jacobian, i); entry && size > 0; ++entry) {
      steepness[entry.col()] = std::max(steepness[entry.col()], std::abs(entry.value()) / size);
    }
  }
  return steepness;
}

// The centrality and zeta of the model's design `x`, and the gain and residual of `evidence`, by
// the multipliers and the step of a plan that does not restore. With r the Lagrangian's gradient
// and d the step, the gain is  sum |lambda_i g_i| + |r'd|.
inline Progress AssessDesign(const LocalModel& model, const Domain& domain, const Vector& x,
                             const Plan& plan, Evidence& evidence) {
  const Slopes& slopes = model.slopes();
  const Vector& g = model.values().g;
  Vector residual = GradientOf({1, plan.multipliers}, slopes);
  double gain = plan.multipliers.cwiseProduct(g).lpNorm<1>();
  for (Index j = 0; j < residual.size(); ++j) {
    const double bound = (residual[j] > 0 ? domain.lower() : domain.upper())[j];
    const double room = std::abs(x[j] - bound) / domain.scale()[j];
    if (!(room <= sqp::kOnBound)) continue;
    gain += std::abs(residual[j]) * room;
    residual[j] = 0;
  }

  // eta b is J' lambda in the primal-dual metric. Far from all limits that is rounding noise, and
  // the paper's own b says more.
  constexpr double kZetaOfNoise = 1e-6;
  const GradientPair pair = GradientPair::Euclidean(slopes.gradient, residual - slopes.gradient);
  Progress progress{.centrality = pair.Centrality(), .zeta = pair.ZetaFor(1).value_or(0)};
  evidence.gain = gain + std::abs(residual.dot(plan.step));
  evidence.residual = residual.lpNorm<1>();
  if (*progress.zeta < kZetaOfNoise && (g.array() < 0).all()) {
    const Vector b = slopes.jacobian.transpose() * Vector(-g.cwiseInverse());
    progress.centrality = GradientPair::Euclidean(slopes.gradient, b).Centrality();
  }
  return progress;
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_ASSESSMENT_H_
