// For which problems in adjoint form the Jacobian is estimated, and how much of it.

#ifndef ZETAOPT_CORE_METHODS_SECANT_ESTIMATE_SIZE_H_
#define ZETAOPT_CORE_METHODS_SECANT_ESTIMATE_SIZE_H_

#include <algorithm>

#include "core/base/linear_algebra.h"
#include "core/methods/secant/constants.h"

namespace zetaopt {

struct EstimateSize {
  Index variables = 0;
  Index rows = 0;
  Index adjoint_solves = 1;

  // How many rows have an estimate. The others count as screened.
  Index tracked_rows() const {
    const Index cheap = std::min<Index>(secant::kCheapRows, secant::kCheapEntries / variables);
    return std::min({rows, std::max(secant::kRowsPerSolve * adjoint_solves, cheap),
                     secant::kMostEntries / variables});
  }
  bool tracks_all() const { return tracked_rows() == rows; }
  Index weight_sets() const {
    return std::min(adjoint_solves, tracks_all() ? rows : tracked_rows() / 2);
  }
  bool has_few_variables() const { return variables <= secant::kMostVariablesForValuesAlone; }
  bool is_joint() const { return variables * rows <= secant::kMostJointEntries; }

  bool IsWorthEstimating() const {
    if (rows <= 1) return false;
    if (adjoint_solves == 1) return has_few_variables() && tracks_all();
    return tracks_all() || variables <= secant::kMostVariablesWithScreening;
  }

  // The most memory that the estimate takes, with the model's copies of it, in any problem of these
  // variables and solves that has up to `rows`.
  Index MostDoubles() const {
    // Before and after a step, as predicted and as corrected, and as sparse rows with indices.
    constexpr Index kCopiesOfEstimate = 12;
    constexpr Index kPerRow = 8;
    const Index joint = std::min<Index>(variables * rows, secant::kMostJointEntries);
    return kCopiesOfEstimate * variables * tracked_rows() + (kPerRow + 2 * adjoint_solves) * rows +
           joint * joint;
  }
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_SECANT_ESTIMATE_SIZE_H_
