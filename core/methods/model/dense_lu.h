// A dense LU factorization that can be broken off, which Eigen's cannot. After an interruption it
// must not be asked to solve.

#ifndef ZETAOPT_CORE_METHODS_MODEL_DENSE_LU_H_
#define ZETAOPT_CORE_METHODS_MODEL_DENSE_LU_H_

#include <Eigen/LU>
#include <algorithm>
#include <utility>
#include <vector>

#include "core/base/interruption.h"
#include "core/base/linear_algebra.h"

namespace zetaopt {

// P A = L U, with partial pivoting.
class DenseLu {
 public:
  void Factorize(Matrix matrix, Interruption& interruption);
  Vector Solve(const Vector& right_side) const;

 private:
  void FactorizePanel(Index first, Index width);

  // Serves a matrix that is factorized in a moment.
  Eigen::PartialPivLU<Matrix> at_once_;
  // Of any other matrix: L below the diagonal and U from it up, and the row that each step swapped.
  Matrix factors_;
  std::vector<Index> pivots_;
};

// Each round factorizes a panel of columns [A11; A21] = [L11; L21] U11, and then sets
// U12 = L11^-1 A12 and A22 -= L21 U12.
inline void DenseLu::Factorize(Matrix matrix, Interruption& interruption) {
  // 2/3 n^3 operations then take a few tenths of a second.
  constexpr Index kMostAtOnce = 1200;
  // Wide enough for a matrix product to run at its full speed.
  constexpr Index kPanelWidth = 64;
  const Index size = matrix.rows();
  factors_.resize(0, 0);
  if (size <= kMostAtOnce) {
    at_once_.compute(matrix);
    return;
  }
  factors_ = std::move(matrix);
  pivots_.resize(size);
  for (Index first = 0; first < size && !interruption.Poll(); first += kPanelWidth) {
    const Index width = std::min(kPanelWidth, size - first);
    const Index next = first + width;
    const Index rest = size - next;
    FactorizePanel(first, width);
    auto upper = factors_.block(first, next, width, rest);
    factors_.block(first, first, width, width)
        .triangularView<Eigen::UnitLower>()
        .solveInPlace(upper);
    factors_.bottomRightCorner(rest, rest).noalias() -=
        factors_.block(next, first, rest, width) * upper;
  }
}

inline void DenseLu::FactorizePanel(Index first, Index width) {
  const Index size = factors_.rows();
  const Index end = first + width;
  for (Index k = first; k < end; ++k) {
    const Index below = size - k - 1;
    const double largest = factors_.col(k).tail(below + 1).cwiseAbs().maxCoeff(&pivots_[k]);
    pivots_[k] += k;
    factors_.row(k).segment(first, width).swap(factors_.row(pivots_[k]).segment(first, width));
    if (largest > 0) factors_.col(k).tail(below) /= factors_(k, k);
    for (Index j = k + 1; j < end; ++j) {
      factors_.col(j).tail(below) -= factors_(k, j) * factors_.col(k).tail(below);
    }
  }
  // Column by column, as they lie in memory.
  for (Index j = 0; j < size; ++j) {
    if (j >= first && j < end) continue;
    for (Index k = first; k < end; ++k) std::swap(factors_(k, j), factors_(pivots_[k], j));
  }
}

inline Vector DenseLu::Solve(const Vector& right_side) const {
  if (factors_.size() == 0) return at_once_.solve(right_side);
  Vector solution = right_side;
  for (Index k = 0; k < solution.size(); ++k) std::swap(solution[k], solution[pivots_[k]]);
  factors_.triangularView<Eigen::UnitLower>().solveInPlace(solution);
  factors_.triangularView<Eigen::Upper>().solveInPlace(solution);
  return solution;
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_DENSE_LU_H_
