// When a design counts as feasible. An inequality must hold exactly, so that an engineer can use
// the design as it is. No floating-point number meets an equality exactly, so that has a tolerance;
// and so has an inequality that turns out to leave no room inside it.

#ifndef ZETAOPT_CORE_METHODS_PARTS_FEASIBILITY_H_
#define ZETAOPT_CORE_METHODS_PARTS_FEASIBILITY_H_

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/methods/search.h"

namespace zetaopt {

class Feasibility {
 public:
  explicit Feasibility(const StandardProblem& problem)
      : inequalities_(problem.inequalities), given_(problem.options.equality_tolerance) {}

  // For a row that changes by `row_scale` over a unit step. A scale may be 30 times too long, and
  // the first share still holds the row to 1e-7 of its true one.
  double Tolerance(double row_scale) const {
    constexpr double kRelative = 1e-9;
    constexpr double kAbsolute = 1e-7;
    constexpr double kRounding = 1e-14;
    if (given_) return *given_;
    return std::max(std::min(kRelative * row_scale, kAbsolute), kRounding * row_scale);
  }

  double Violation(const Vector& g, Index i) const {
    return i < inequalities_ ? std::max(g[i], 0.0) : std::abs(g[i]);
  }

  // With `without_room`, the inequalities get the equalities' tolerance.
  bool Holds(const Vector& g, const Vector& row_scales, bool without_room) const {
    if (!without_room && inequalities_ > 0 && g.head(inequalities_).maxCoeff() > 0) return false;
    for (Index i = without_room ? 0 : inequalities_; i < g.size(); ++i) {
      if (Violation(g, i) > Tolerance(row_scales[i])) return false;
    }
    return true;
  }

 private:
  Index inequalities_;
  std::optional<double> given_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_FEASIBILITY_H_
