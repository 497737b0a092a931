// A Hessian for each response, on only the variables that it depends on: the partitioned updates of
// Griewank and Toint. A row of a collocation or a stencil has a few variables however large the
// problem is, so a few steps show all of its curvature.

#ifndef ZETAOPT_CORE_METHODS_MODEL_PARTITIONED_CURVATURE_H_
#define ZETAOPT_CORE_METHODS_MODEL_PARTITIONED_CURVATURE_H_

#include <vector>

#include "core/methods/model/curvature.h"
#include "core/methods/model/secant_hessian.h"
#include "core/methods/model/slope_bias.h"

namespace zetaopt {

class PartitionedCurvature {
 public:
  // The most memory that one takes.
  static Index MostDoubles(Index variables, Index rows);

  PartitionedCurvature(Index variables, Index rows);

  // The responses that have too many variables, or all of them if the memory does not suffice.
  const ResponseSet& left_out() const { return left_out_; }

  // A response's variables are those in which it has ever had a slope.
  void NotePattern(const Slopes& slopes);
  void Forget();
  void Learn(const KeptStep& kept);
  // Takes up the `errors` that the unbent model made at a rejected step, until it next learns.
  void Bend(const Vector& step, const Responses& errors);
  void Unbend();
  void Rescale(const Vector& factors);

  // Each adds the terms of second order, and any bias of the slopes, for the step `d`.
  void AddToValues(const Vector& d, Responses& values) const;
  void AddToSlopes(const Vector& d, Slopes& slopes) const;
  // As Hessian::sparse.
  SparseRows ConvexHessian(const Weighting& weighting) const;

  void Transfer(Archive& archive) { archive(elements_, left_out_, rejected_step_); }

 private:
  // On its variables, a response's terms of second order are  d'Hd / 2 + bend (s'd)^2 / 2,  where
  // the last makes it pass through the trial at the rejected step s.
  struct Element {
    // Ascending.
    std::vector<int> variables;
    SecantHessian hessian;
    SlopeBias slope_bias;
    double bend = 0;

    bool is_curved() const { return bend != 0 || hessian.matrix().size() > 0; }
    bool is_as_given() const { return !is_curved() && !slope_bias.is_evident(); }
    void Include(const std::vector<int>& more);
    void Transfer(Archive& archive) { archive(variables, hessian, slope_bias, bend); }
  };

  // The most memory that an element of so many variables takes.
  static Index ElementDoubles(Index variables);
  // What an element adds to the given gradient, after a step `d` of its variables.
  Vector AddedSlope(const Element& element, const Vector& d) const;

  const Index variables_;
  const Index rows_;
  // One for each response, which is empty if that is left out; or none, if all are.
  std::vector<Element> elements_;
  ResponseSet left_out_;
  Vector rejected_step_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_PARTITIONED_CURVATURE_H_
