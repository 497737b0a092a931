// Translates between the user's signs and limits and the standard form of core/methods/search.h.

#ifndef ZETAOPT_CORE_RUN_STANDARD_FORM_H_
#define ZETAOPT_CORE_RUN_STANDARD_FORM_H_

#include <cstdint>
#include <vector>

#include "core/base/weight_sets.h"
#include "core/methods/search.h"
#include "zetaopt/conversation.h"
#include "zetaopt/problem.h"

namespace zetaopt {

// 1 for a form or a method that has no use for more.
Index MostWeightSets(const Problem& problem);

class StandardForm {
 public:
  // `problem` must be valid, and both must outlive this.
  StandardForm(const Problem& problem, Crew& crew);

  // With `start` moved onto the bounds.
  StandardProblem ProblemFrom(const std::vector<double>& start) const;

  // `design`, with each variable that is on a bound, and not fixed, moved a little inside.
  std::vector<double> MovedOffBounds(std::vector<double> design) const;

  // Times the user's objective, this is to be minimized.
  double sign() const { return problem_.objective.maximize ? -1 : 1; }

  // Whether the adjoint solves suffice for one for each constraint. Their products are then the
  // Jacobian, and the search runs in that form.
  bool has_unit_weights() const { return has_unit_weights_; }

  // `space` may come to hold them.
  VectorView ToRows(const std::vector<double>& constraints, Vector& space) const;
  SparseRows ToRows(const Jacobian& jacobian) const;
  // From the products for unit weights.
  SparseRows ToRows(const std::vector<std::vector<double>>& products) const;

  // The constraints' weights that give the same sum as these weights of the rows.
  void ToWeights(const VectorView& row_weights, std::vector<double>& weights) const;
  // See Design::multipliers.
  void ToMultipliers(const Vector& row_multipliers, std::vector<double>& multipliers) const;
  // The constraints' scales, from those of their rows; none from none.
  void ToScales(const Vector& row_scales, std::vector<double>& scales) const;

 private:
  // sign * (constraint - limit)
  struct Row {
    int32_t constraint;
    float sign;
    double limit;
  };

  const Problem& problem_;
  Crew& crew_;
  std::vector<Row> rows_;
  Index inequalities_ = 0;
  // Each constraint has an upper limit alone, and so is the row of the same number.
  bool is_one_to_one_ = false;
  bool has_unit_weights_ = false;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_RUN_STANDARD_FORM_H_
