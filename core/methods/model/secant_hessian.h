// One response's Hessian, learnt from its own changes of gradient. A response depends on few
// variables or few combinations of them, so its Hessian has a low rank, and symmetric rank-one
// updates from zero find it in about that many steps: far sooner than one update of a sum would.

#ifndef ZETAOPT_CORE_METHODS_MODEL_SECANT_HESSIAN_H_
#define ZETAOPT_CORE_METHODS_MODEL_SECANT_HESSIAN_H_

#include <vector>

#include "core/base/archive.h"

namespace zetaopt {

class SecantHessian {
 public:
  // The most memory that one takes.
  static Index MostDoubles(Index variables);

  // Empty while the response has shown no curvature.
  const Matrix& matrix() const { return matrix_; }

  // From a step, the gradients before and after it, and the rise of the value.
  void Learn(const Vector& step, const Vector& before, const Vector& after, double rise);
  // For more variables, `size` in all, among which the present ones have these `places`.
  void Widen(const std::vector<Index>& places, Index size);
  // For a change of each variable's scale by its factor.
  void Rescale(const Vector& factors);

  void Transfer(Archive& archive) { archive(matrix_, secants_); }

 private:
  struct Secant {
    // On the variables that the gradient depends on.
    Vector step;
    Vector change;
    bool is_quadratic = false;

    void Transfer(Archive& archive) { archive(step, change, is_quadratic); }
  };

  // How many secants are kept of a response that depends on so many variables.
  static Index WindowFor(Index variables) { return 2 * variables + 2; }

  void Rebuild();
  void Update(const Secant& secant);

  Matrix matrix_;
  // Oldest first.
  std::vector<Secant> secants_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_SECANT_HESSIAN_H_
