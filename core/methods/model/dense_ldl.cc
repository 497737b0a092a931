#include "core/methods/model/dense_ldl.h"

#include <algorithm>
#include <cstring>

#include "core/base/vector_clones.h"

namespace zetaopt {
namespace {

// The sums of a tile stay in registers, even with AVX2's sixteen.
constexpr Index kStripRows = 8;
constexpr Index kTileColumns = 4;
// So many terms are added at a time, for so many rows: their strips then stay in the second cache.
constexpr Index kStripDepth = 128;
constexpr Index kRowsInCache = 256;

Index WholeStrips(Index rows) { return (rows + kStripRows - 1) / kStripRows * kStripRows; }

// Lays out `depth` columns of `a` so that each strip of rows is contiguous, column after column.
ZETAOPT_VECTOR_CLONES void PackStrips(const double* a, Index row_stride, Index column_stride,
                                      Index rows, Index depth, double* __restrict strips) {
  for (Index first = 0; first < rows; first += kStripRows) {
    const Index height = std::min(kStripRows, rows - first);
    for (Index k = 0; k < depth; ++k, strips += kStripRows) {
      const double* from = a + first * row_stride + k * column_stride;
      if (height == kStripRows && row_stride == 1) {
        std::memcpy(strips, from, kStripRows * sizeof(double));
      } else {
        for (Index i = 0; i < kStripRows; ++i) strips[i] = i < height ? from[i * row_stride] : 0;
      }
    }
  }
}

ZETAOPT_VECTOR_CLONES void WeighStrips(const double* strips, const double* weights, Index rows,
                                       Index depth, double* __restrict weighted) {
  for (Index first = 0; first < rows; first += kStripRows) {
    for (Index k = 0; k < depth; ++k, strips += kStripRows, weighted += kStripRows) {
#pragma omp simd
      for (Index i = 0; i < kStripRows; ++i) weighted[i] = weights[k] * strips[i];
    }
  }
}

// For the panel's rows from `begin` to `end`.
ZETAOPT_VECTOR_CLONES void SubtractTiles(const double* strips, const double* weighted, Index depth,
                                         Index begin, Index end, Index columns, double* panel,
                                         Index stride) {
  for (Index j = 0; j < std::min(columns, end); j += kTileColumns) {
    const Index strip_of_j = j - j % kStripRows;
    const double* right = weighted + strip_of_j * depth + j % kStripRows;
    for (Index i = std::max(begin, strip_of_j); i < end; i += kStripRows) {
      const double* left = strips + i * depth;
      double sums[kTileColumns][kStripRows] = {};
      for (Index k = 0; k < depth * kStripRows; k += kStripRows) {
#pragma GCC unroll 4
        for (Index c = 0; c < kTileColumns; ++c) {
#pragma omp simd
          for (Index r = 0; r < kStripRows; ++r) sums[c][r] += left[k + r] * right[k + c];
        }
      }
      const Index height = std::min(kStripRows, end - i);
      for (Index c = 0; c < std::min(kTileColumns, columns - j); ++c) {
        double* to = panel + (j + c) * stride + i;
        if (height == kStripRows) {
#pragma omp simd
          for (Index r = 0; r < kStripRows; ++r) to[r] -= sums[c][r];
        } else {
          for (Index r = 0; r < height; ++r) to[r] -= sums[c][r];
        }
      }
    }
  }
}

ZETAOPT_VECTOR_CLONES void FactorizeColumns(double* panel, Index rows, Index columns, Index stride,
                                            double* pivots) {
  for (Index j = 0; j < columns; ++j) {
    double* column = panel + j * stride;
    pivots[j] = column[j];
    const double inverse = 1 / column[j];
    for (Index later = j + 1; later < columns; ++later) {
      const double factor = column[later] * inverse;
      double* to = panel + later * stride;
#pragma omp simd
      for (Index i = later; i < rows; ++i) to[i] -= factor * column[i];
    }
#pragma omp simd
    for (Index i = j + 1; i < rows; ++i) column[i] *= inverse;
  }
}

}  // namespace

int64_t DenseLdl::BytesFor(Index rows) {
  return 2 * int64_t{sizeof(double)} * kStripDepth * WholeStrips(rows);
}

bool DenseLdl::IsInterruptedAfter(int64_t operations) {
  constexpr int64_t kOperationsPerPoll = int64_t{1} << 24;
  if ((operations_ += operations) < kOperationsPerPoll) return interruption_.has_come();
  operations_ = 0;
  return interruption_.Poll();
}

void DenseLdl::SubtractProducts(const StridedView& a, const double* weights, Panel panel) {
  const Index rows = panel.rows();
  const Index columns = panel.cols();
  for (Index first = 0; first < a.cols(); first += kStripDepth) {
    const Index depth = std::min(kStripDepth, a.cols() - first);
    strips_.resize(std::max<size_t>(strips_.size(), WholeStrips(rows) * depth));
    weighted_strips_.resize(
        std::max<size_t>(weighted_strips_.size(), WholeStrips(columns) * depth));
    PackStrips(a.data() + first * a.colStride(), a.rowStride(), a.colStride(), rows, depth,
               strips_.data());
    WeighStrips(strips_.data(), weights + first, columns, depth, weighted_strips_.data());
    for (Index begin = 0; begin < rows; begin += kRowsInCache) {
      const Index end = std::min(rows, begin + kRowsInCache);
      SubtractTiles(strips_.data(), weighted_strips_.data(), depth, begin, end, columns,
                    panel.data(), panel.outerStride());
      if (IsInterruptedAfter((end - begin) * std::min(columns, end) * depth)) return;
    }
  }
}

// By halves, so that nearly all the work is in products.
void DenseLdl::Factorize(Panel panel, double* pivots) {
  constexpr Index kMostByColumns = 2 * kStripRows;
  if (interruption_.has_come()) return;
  if (panel.cols() <= kMostByColumns) {
    return FactorizeColumns(panel.data(), panel.rows(), panel.cols(), panel.outerStride(), pivots);
  }
  const Index half = WholeStrips(panel.cols() / 2);
  const Index below = panel.rows() - half;
  Factorize(panel.leftCols(half), pivots);
  const Panel rest = panel.bottomRightCorner(below, panel.cols() - half);
  SubtractProducts(Strided(panel.bottomLeftCorner(below, half)), pivots, rest);
  Factorize(rest, pivots + half);
}

void DenseLdl::SolveForward(const double* factor, Index rows, Index columns, double* x) {
  for (Index j = 0; j < columns; ++j, factor += rows) {
    const double known = x[j];
#pragma omp simd
    for (Index i = j + 1; i < rows; ++i) x[i] -= factor[i] * known;
  }
}

void DenseLdl::SolveBackward(const double* factor, Index rows, Index columns, double* x) {
  for (Index j = columns - 1; j >= 0; --j) {
    const Index below = rows - j - 1;
    x[j] -= Eigen::Map<const Vector>(factor + j * rows + j + 1, below)
                .dot(Eigen::Map<const Vector>(x + j + 1, below));
  }
}

Vector DenseLdl::Solve(const Matrix& factor, const Vector& pivots, Vector right_side) {
  SolveForward(factor.data(), factor.rows(), factor.cols(), right_side.data());
  right_side.array() /= pivots.array();
  SolveBackward(factor.data(), factor.rows(), factor.cols(), right_side.data());
  return right_side;
}

}  // namespace zetaopt
