// The dense kernels of the factorizations. Unlike a BLAS they can be broken off, and they add each
// entry's terms in one order, so that no result depends on the processor or its caches.

#ifndef ZETAOPT_CORE_METHODS_MODEL_DENSE_LDL_H_
#define ZETAOPT_CORE_METHODS_MODEL_DENSE_LDL_H_

#include <cstdint>
#include <vector>

#include "core/base/interruption.h"
#include "core/base/linear_algebra.h"

namespace zetaopt {

// The leading columns of a symmetric matrix. What lies above the diagonal is scratch space.
using Panel = Eigen::Ref<Matrix>;
using StridedView = Eigen::Map<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>;

template <typename Block>
StridedView Strided(const Block& block) {
  return {block.data(), block.rows(), block.cols(), {block.colStride(), block.rowStride()}};
}

// After an interruption its results mean nothing.
class DenseLdl {
 public:
  explicit DenseLdl(Interruption& interruption) : interruption_(interruption) {}

  // Its own work space, for panels of so many rows.
  static int64_t BytesFor(Index rows);

  // panel -= A diag(weights) A', in the panel's columns.
  void SubtractProducts(const StridedView& a, const double* weights, Panel panel);
  // Overwrites a panel with L, and puts D in `pivots`, where panel = L D L'. It does not pivot.
  void Factorize(Panel panel, double* pivots);
  // x = L^-1 x and x = L'^-1 x, where L is the identity but for its leading columns, `factor`.
  static void SolveForward(const double* factor, Index rows, Index columns, double* x);
  static void SolveBackward(const double* factor, Index rows, Index columns, double* x);
  // With the results of Factorize() for a square panel.
  static Vector Solve(const Matrix& factor, const Vector& pivots, Vector right_side);

  // Counts work, and polls after each few milliseconds of it.
  bool IsInterruptedAfter(int64_t operations);

 private:
  Interruption& interruption_;
  int64_t operations_ = 0;
  // A's rows in strips, plain and weighted.
  std::vector<double> strips_;
  std::vector<double> weighted_strips_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_DENSE_LDL_H_
