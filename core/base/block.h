// A long vector is worked on a block at a time: all the operations of a pass on one block, while it
// is in the cache, and then on the next.

#ifndef ZETAOPT_CORE_BASE_BLOCK_H_
#define ZETAOPT_CORE_BASE_BLOCK_H_

#include <algorithm>

#include "core/base/linear_algebra.h"

namespace zetaopt {

// Sums are rounded block by block, so another size gives other designs.
inline constexpr Index kBlockSize = 4096;

inline constexpr int kCacheLine = 64;

// Scratch space for one block, on the stack.
using BlockVector = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, kBlockSize, 1>;

struct Block {
  Index begin = 0;
  Index size = 0;

  // At least one, which is empty for an empty vector.
  static Index CountIn(Index length) { return std::max<Index>(1, (length - 1) / kBlockSize + 1); }
  static Block At(Index number, Index length) {
    return {number * kBlockSize, std::min(kBlockSize, length - number * kBlockSize)};
  }

  // This block of a vector.
  template <typename AnyVector>
  auto operator()(AnyVector& vector) const {
    return vector.segment(begin, size);
  }
};

// The `+=` of what `visit` returns for the blocks numbered `first` to `end - 1`, in that order.
template <typename Visit>
auto SumBlocks(Index length, Index first, Index end, const Visit& visit) {
  auto sum = visit(Block::At(first, length));
  for (Index number = first + 1; number < end; ++number) sum += visit(Block::At(number, length));
  return sum;
}

template <typename Visit>
auto SumBlocks(Index length, const Visit& visit) {
  return SumBlocks(length, 0, Block::CountIn(length), visit);
}

// A sum whose `+=` keeps the larger part.
struct Largest {
  double value = 0;

  void operator+=(const Largest& other) { value = std::max(value, other.value); }
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_BLOCK_H_
