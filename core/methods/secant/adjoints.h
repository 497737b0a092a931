// A design's adjoint solves: all that is known exactly of its Jacobian.

#ifndef ZETAOPT_CORE_METHODS_SECANT_ADJOINTS_H_
#define ZETAOPT_CORE_METHODS_SECANT_ADJOINTS_H_

#include <algorithm>
#include <cmath>

#include "core/base/archive.h"

namespace zetaopt {

struct Adjoints {
  // A column for each set w, and for its scaled product J'w. No two sets weigh the same row, and no
  // inequality has a negative weight.
  Matrix weights;
  Matrix products;

  // The combination of the sets that is nearest to `multipliers`, in which each row counts by its
  // size, and no inequality is negative. Its J' lambda is exact.
  Vector Nearest(const Vector& multipliers, const Vector& sizes, Index inequalities) const {
    Vector nearest = Vector::Zero(multipliers.size());
    for (Index k = 0; k < weights.cols(); ++k) {
      const Vector sized = weights.col(k).cwiseProduct(sizes);
      const double factor = sized.dot(multipliers.cwiseProduct(sizes)) / sized.squaredNorm();
      const bool is_signed = !weights.col(k).head(inequalities).isZero(0);
      if (factor > 0 || (factor < 0 && !is_signed)) nearest += factor * weights.col(k);
    }
    return nearest;
  }

  // For such a combination: J' lambda, and the sum of the magnitudes of the products in it.
  Vector Product(const Vector& combination) const { return products * Factors(combination); }
  Vector Terms(const Vector& combination) const {
    return products.cwiseAbs() * Factors(combination).cwiseAbs();
  }

  Vector Factors(const Vector& combination) const {
    return (weights.transpose() * combination)
        .cwiseQuotient(weights.colwise().squaredNorm().transpose());
  }

  void Transfer(Archive& archive) { archive(weights, products); }
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_SECANT_ADJOINTS_H_
