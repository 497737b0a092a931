// The curvature of the responses that have no Hessian of their own, in memory linear in the
// Jacobian's non-zeros. Each such row curves equally in all the variables that it depends on, which
// is exact for a row of one variable and keeps trials near the feasible set otherwise. Their share
// of the Lagrangian's Hessian is limited-memory BFGS, started from those curvatures; the
// objective's is what that leaves.

#ifndef ZETAOPT_CORE_METHODS_MODEL_LIMITED_CURVATURE_H_
#define ZETAOPT_CORE_METHODS_MODEL_LIMITED_CURVATURE_H_

#include <vector>

#include "core/methods/model/curvature.h"

namespace zetaopt {

// `jacobian` is always the one at the model's design.
class LimitedCurvature {
 public:
  LimitedCurvature(Index variables, Index rows) : variables_(variables), curvatures_(rows) {
    Forget();
  }

  void Forget();
  // `multipliers` are those that the step was planned with.
  void Learn(const KeptStep& kept, const Vector& multipliers, const ResponseSet& covered);
  // Takes up the `errors` that the whole model made at a rejected step.
  void Bend(const SparseRows& jacobian, const Vector& step, const Responses& errors,
            const ResponseSet& covered);
  void Rescale(const Vector& factors);

  // Each adds its terms of second order, for the step `d`.
  void AddToValues(const SparseRows& jacobian, const Vector& d, Responses& values) const;
  // The pattern of `slopes` must be that of the model's Jacobian.
  void AddToSlopes(const Vector& d, Slopes& slopes) const;
  Hessian ConvexHessian(const SparseRows& jacobian, const Weighting& weighting) const;

  void Transfer(Archive& archive) {
    archive(curvatures_, pairs_, lagrangian_.diagonal, lagrangian_.factors, lagrangian_.weights,
            from_rows_);
  }

 private:
  struct Pair {
    Vector step;
    Vector change;

    void Transfer(Archive& archive) { archive(step, change); }
  };

  Vector ObjectiveTimes(const Vector& d) const;
  Vector RowsDiagonal(const SparseRows& jacobian, const Vector& multipliers) const;
  Vector InitialDiagonal() const;
  void BuildLagrangian();

  const Index variables_;
  // Zero for a row that is not covered.
  Vector curvatures_;
  // Oldest first.
  std::vector<Pair> pairs_;
  Hessian lagrangian_;
  // The rows' part in it.
  Vector from_rows_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_LIMITED_CURVATURE_H_
