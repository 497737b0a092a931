// The merit's gradient at the kept design, in scaled variables: a sum of shares of a and b.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_MERIT_GRADIENT_H_
#define ZETAOPT_CORE_METHODS_BARRIER_MERIT_GRADIENT_H_

#include "core/base/crew.h"
#include "core/methods/parts/domain.h"
#include "core/methods/parts/zeta_direction.h"

namespace zetaopt {

class MeritGradient {
 public:
  struct Shares {
    double of_a;
    double of_b;
  };

  // What change() amounts to.
  struct Secant {
    // Of the step and the change.
    GradientPair products;
    // The 1-norm of the change of a alone.
    double size = 0;
  };

  MeritGradient(const Domain& domain, Crew& crew);

  // Takes the unscaled a and b at a new design, and finds its free variables. Given the scaled
  // `step` that led there, it also sets change().
  Secant MoveTo(const Vector& design, const VectorView& a, const VectorView& b, Shares shares,
                const Vector* step);
  // Leaves free() as it is.
  void Reweigh(Shares shares);
  // For a change of each scale by its factor.
  void Rescale(const Vector& factors);
  void FindFree(const Vector& design);

  const Vector& a() const { return a_; }
  const Vector& b() const { return b_; }
  const Vector& sum() const { return sum_; }
  // Those of sum().
  Shares shares() const { return shares_; }
  // The 1-norm of a.
  double slope() const { return slope_; }
  // Neither is saved.
  const Mask& free() const { return free_; }
  const Vector& change() const { return change_; }

  void Transfer(Archive& archive) { archive(a_, b_, sum_, shares_.of_a, shares_.of_b, slope_); }

 private:
  const Domain& domain_;
  Crew& crew_;
  Vector a_;
  Vector b_;
  Vector sum_;
  Shares shares_ = {};
  double slope_ = 0;
  Mask free_;
  Vector change_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_MERIT_GRADIENT_H_
