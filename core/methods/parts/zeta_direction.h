// The direction on which every method is built: equation (4) of Chen, Chen and Bletzinger, "A
// gradient descent akin method for inequality constrained optimization",
//
//   s = -a/|a| - zeta b/|b|,   a = grad f,  b = grad Phi,
//
// with its two gradients measured in a metric H, where |v|^2 = v'Hv:
//
//   s = -H a/|a| - zeta H b/|b|  =  -H (a + eta b)/|a|,   eta = zeta |a|/|b|.
//
// H = I is the paper. With H the inverse Hessian of f + eta Phi, s is the Newton direction towards
// the point of the central path that belongs to eta.

#ifndef ZETAOPT_CORE_METHODS_PARTS_ZETA_DIRECTION_H_
#define ZETAOPT_CORE_METHODS_PARTS_ZETA_DIRECTION_H_

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/linear_algebra.h"

namespace zetaopt {

// The inner products of the two gradients in some metric.
struct GradientPair {
  double aa = 0;
  double ab = 0;
  double bb = 0;

  static GradientPair Euclidean(const VectorView& a, const VectorView& b) {
    return {a.squaredNorm(), a.dot(b), b.squaredNorm()};
  }

  // For vectors that are measured in parts.
  void operator+=(const GradientPair& other) {
    aa += other.aa;
    ab += other.ab;
    bb += other.bb;
  }

  bool has_both() const { return aa > 0 && bb > 0; }

  // cos(theta): -1 on the central path.
  std::optional<double> Centrality() const {
    if (!has_both()) return std::nullopt;
    return std::clamp(ab / (std::sqrt(aa) * std::sqrt(bb)), -1.0, 1.0);
  }

  // Zero where b = 0, which leaves steepest descent.
  double EtaFor(double zeta) const { return has_both() ? zeta * std::sqrt(aa) / std::sqrt(bb) : 0; }

  // At most 1, where the barrier outweighs the objective and a step only centres.
  std::optional<double> ZetaFor(double eta) const {
    if (!has_both()) return std::nullopt;
    return std::min(1.0, eta / EtaFor(1));
  }
};

// |a| times equation (4), as an expression. The gradients may be parts of those that `pair`
// measures.
template <typename A, typename B>
auto ZetaDirection(const A& a, const B& b, const GradientPair& pair, double zeta) {
  return -a - pair.EtaFor(zeta) * b;
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_ZETA_DIRECTION_H_
