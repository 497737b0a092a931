// The metric's newest pairs of a step and a change of gradient, with the two passes over them that
// are most of a step's time on a large problem. Single precision halves the memory and its traffic.
//
// The pairs are interleaved, a stretch of each in turn, so that a pass reads memory from end to
// end.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_PAIR_STORE_H_
#define ZETAOPT_CORE_METHODS_BARRIER_PAIR_STORE_H_

#include <array>
#include <memory>

#include "core/base/archive.h"
#include "core/base/block.h"

namespace zetaopt {

class PairStore {
 public:
  static constexpr Index kCapacity = 20;
  // Pairs count from the oldest. Column 2k is the step of pair k, and column 2k + 1 its change.
  static constexpr Index kColumns = 2 * kCapacity;
  // A row for each column.
  using Products = Eigen::Matrix<double, kColumns, 3, Eigen::RowMajor>;
  using Shares = Eigen::Matrix<double, kColumns, 1>;

  // For vectors of this length.
  explicit PairStore(Index length);

  Index count() const { return count_; }
  Index capacity() const { return capacity_; }
  // From then on it holds so many pairs, which are at most kCapacity.
  void Clear(Index capacity);
  // Makes room for a newest pair, if need be by dropping the oldest. Write() must fill it.
  void Add();

  // Sets a block of a column to `factor` times that block of `values`.
  void Write(Block block, Index column, const Vector& values, double factor);
  void Read(Block block, Index column, BlockVector& values) const;
  float At(Index entry, Index column) const;

  // The products of a block of each column with three vectors of the block's size. Their sums are
  // taken in a fixed order, whatever vector instructions the processor offers.
  Products ProductsWith(Block block, const std::array<const double*, 3>& sides) const;
  // Adds these shares of a block of the columns to a vector of the block's size.
  void AddCombination(Block block, const Shares& shares, double* result) const;

  void Transfer(Archive& archive);

 private:
  struct Stretch;
  struct Free {
    void operator()(float* entries) const;
  };

  // The one that starts at entry `begin`.
  Stretch StretchAt(Index begin) const;

  const Index length_;
  const std::unique_ptr<float, Free> entries_;
  Index capacity_ = kCapacity;
  Index count_ = 0;
  // The slots are a ring, which starts here.
  Index oldest_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_PAIR_STORE_H_
