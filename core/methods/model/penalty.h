// How the model search weighs a design's violations against its objective.

#ifndef ZETAOPT_CORE_METHODS_MODEL_PENALTY_H_
#define ZETAOPT_CORE_METHODS_MODEL_PENALTY_H_

#include "core/methods/model/constants.h"
#include "core/methods/model/local_model.h"

namespace zetaopt {

// Measures by how much rows miss their aims: zero for an equality, a margin below it otherwise.
struct Shortfall {
  Index inequalities = 0;
  Vector margins;
  // Each row's change over a unit step; positive.
  Vector scales;

  // Signed, for the equalities.
  Vector Of(const Vector& g) const {
    Vector missed = g + margins;
    missed.head(inequalities) = missed.head(inequalities).cwiseMax(0);
    return missed;
  }
  // As a scaled distance.
  double Size(const Vector& missed) const { return missed.cwiseQuotient(scales).norm(); }
  double SizeAt(const Vector& g) const { return Size(Of(g)); }

  void Transfer(Archive& archive) { archive(margins, scales); }
};

// An exact penalty function of the shortfalls v,
//
//   f + sum price_i |v_i| + common_price |v / scales|,
//
// whose minimum is the optimum once each price exceeds the row's multiplier.
struct Penalty {
  // Zero while restoring feasibility.
  double objective = 0;
  // Of each row's shortfall.
  Vector prices;
  // Of the shortfall's size. It holds back the rows that have no multiplier yet.
  double common_price = 1;

  static Penalty Restoring(Index rows) { return {.prices = Vector::Zero(rows)}; }

  // `slope` is the 2-norm of the objective's gradient.
  static Penalty Pricing(const Vector& multipliers, double slope) {
    return {1, sqp::kPriceOverMultiplier * multipliers.cwiseAbs(),
            slope > 0 ? sqp::kCommonPriceShare * slope : 1};
  }

  double Of(const Responses& at, const Shortfall& shortfall) const {
    const Vector missed = shortfall.Of(at.g);
    return objective * at.f + prices.dot(missed.cwiseAbs()) + common_price * shortfall.Size(missed);
  }

  // From a design with the rows `g` to one with the rows, and the rise of the objective, of `to`.
  double Gain(const Vector& g, const Responses& to, const Shortfall& shortfall) const {
    return Of({0, g}, shortfall) - Of(to, shortfall);
  }

  void Transfer(Archive& archive) { archive(objective, prices, common_price); }
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_PENALTY_H_
