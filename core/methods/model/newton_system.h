// Applies the metric of the primal-dual path, H = (B + P + J' Q^-1 J)^-1 for diagonal P and Q, by
// solving
//
//   [ B + P   J' ] [x]   [u]
//   [   J    -Q  ] [y] = [v].

#ifndef ZETAOPT_CORE_METHODS_MODEL_NEWTON_SYSTEM_H_
#define ZETAOPT_CORE_METHODS_MODEL_NEWTON_SYSTEM_H_

#include <memory>

#include "core/base/interruption.h"
#include "core/methods/model/quadratic_program.h"
#include "core/methods/model/sparse_ldl.h"

namespace zetaopt {

class NewtonSystem {
 public:
  // In the form that is least work. A sparse one uses `sparse_factors`, which keeps its ordering
  // for the next system. The arguments must outlive the result. It claims the work space of the
  // whole step from `interruption`; once that has come, every solution is zero.
  static std::unique_ptr<NewtonSystem> For(const Hessian& hessian, const SparseRows& jacobian,
                                           SparseLdl& sparse_factors, Interruption& interruption);

  virtual ~NewtonSystem() = default;

  // Both must be positive.
  virtual void Factorize(const Vector& p, const Vector& q) = 0;
  // From (u, v) to (x, y).
  virtual Vector Solve(const Vector& right_side) const = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_NEWTON_SYSTEM_H_
