// Which rows the estimate follows, and what a design's adjoint solves are spent on.

#ifndef ZETAOPT_CORE_METHODS_SECANT_WEIGHT_CHOICE_H_
#define ZETAOPT_CORE_METHODS_SECANT_WEIGHT_CHOICE_H_

#include <vector>

#include "core/base/linear_algebra.h"

namespace zetaopt {

// How much each row matters at a design.
struct RowStanding {
  // The size of its term in the Lagrangian's gradient, over the largest.
  Vector prices;
  // 1 on its limit and for an equality; from there down to 0 far inside, and up to 2 far outside.
  Vector nearness;
};

// `reaches` are how much each row may change in a step.
RowStanding StandingOf(const Vector& terms, const Vector& g, const Vector& reaches,
                       Index inequalities);

// The rows that matter most, in ascending order.
std::vector<Index> ChooseTrackedRows(const RowStanding& standing, Index count);

// With the largest weight from 1 to 2. The factor is a power of two, so that no row's unit shows in
// the rounding.
Vector NormalizedWeights(const Vector& weights);

struct WeightRequest {
  const RowStanding& standing;
  const std::vector<Index>& tracked;
  const Vector& multipliers;
  // How far each row's estimate may be off, over its size.
  const Vector& doubts;
  Index sets = 1;
  // How many designs have had their solves.
  Index earlier_designs = 0;
};

// If the sets suffice, each active row gets one of its own. If not, the first set has the
// multipliers of the rows that get none, so that the Lagrangian's gradient is exact all the same.
// Single rows are chosen by how much they matter and how little is known of them. No set is zero.
Matrix ChooseWeights(const WeightRequest& request);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_SECANT_WEIGHT_CHOICE_H_
