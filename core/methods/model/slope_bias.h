// What a response's values show to be missing from its derivatives, as when one partial derivative
// of a simulation is wrong. Steps by such derivatives miss the equalities to first order, however
// short they are, and the trust region closes. The bias only steers: the verdict rests on the
// derivatives as they were given.

#ifndef ZETAOPT_CORE_METHODS_MODEL_SLOPE_BIAS_H_
#define ZETAOPT_CORE_METHODS_MODEL_SLOPE_BIAS_H_

#include "core/base/archive.h"

namespace zetaopt {

class SlopeBias {
 public:
  // The most memory that one takes.
  static Index MostDoubles(Index variables) { return variables * (variables + 1); }

  // Whether the bias has foretold the values of later steps, as noise does not.
  bool is_evident() const;
  // To be added to the gradient, if it is evident.
  const Vector& bias() const { return bias_; }

  // From a step, the gradients before and after it, and the rise of the value.
  void Learn(const Vector& step, const Vector& before, const Vector& after, double rise);
  // For a change of each variable's scale by its factor.
  void Rescale(const Vector& factors);

  void Transfer(Archive& archive) { archive(bias_, covariance_, mismatch_, unexplained_); }

 private:
  // Both are empty until the values have contradicted the derivatives.
  Vector bias_;
  Matrix covariance_;
  // Fading sums of squares: of the steps' relative mismatches, and of what the bias did not
  // foretell of them.
  double mismatch_ = 0;
  double unexplained_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_SLOPE_BIAS_H_
