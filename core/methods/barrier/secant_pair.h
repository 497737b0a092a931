// What a step shows of the merit's curvature.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_SECANT_PAIR_H_
#define ZETAOPT_CORE_METHODS_BARRIER_SECANT_PAIR_H_

#include "core/methods/parts/zeta_direction.h"

namespace zetaopt {

// A step s, the change y of the gradient along it, and their inner products.
struct SecantPair {
  const Vector& step;
  const Vector& change;
  GradientPair products;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_SECANT_PAIR_H_
