#include "core/methods/barrier/pair_store.h"

#include <algorithm>
#include <cstdint>
#include <new>
#include <span>

#include "core/base/huge_pages.h"
#include "core/base/vector_clones.h"

namespace zetaopt {
namespace {

// So many entries of three vectors of doubles stay in the first-level cache.
constexpr Index kStretch = 1024;
static_assert(kBlockSize % kStretch == 0);
// The entries of a cache line.
constexpr Index kLine = kCacheLine / sizeof(float);
constexpr std::align_val_t kLineAlignment{kCacheLine};
// A stretch of a column is a page, at whose end the processor stops reading ahead. So the kernels
// ask for the memory that lies this many bytes further on.
constexpr uintptr_t kReadAhead = 2 * kStretch * sizeof(float);

// With integers, because the address may lie beyond the array.
[[gnu::always_inline]] inline void ReadAhead(const float* entry) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<void*>(reinterpret_cast<uintptr_t>(entry) + kReadAhead));
}

// Each lane has sums of its own. Several lines at a time save trips of those to the stack, on
// processors with too few registers for them.
template <Index kLines>
[[gnu::always_inline]] inline void AddLines(const float* column, const double* u, const double* v,
                                            const double* w, double (&sums)[3][kLine]) {
#pragma GCC unroll 4
  for (Index line = 0; line < kLines; ++line) ReadAhead(column + line * kLine);
#pragma omp simd
  for (Index lane = 0; lane < kLine; ++lane) {
    double with_u = sums[0][lane];
    double with_v = sums[1][lane];
    double with_w = sums[2][lane];
#pragma GCC unroll 4
    for (Index line = 0; line < kLines; ++line) {
      const Index j = line * kLine + lane;
      const double entry = column[j];
      with_u += entry * u[j];
      with_v += entry * v[j];
      with_w += entry * w[j];
    }
    sums[0][lane] = with_u;
    sums[1][lane] = with_v;
    sums[2][lane] = with_w;
  }
}

ZETAOPT_VECTOR_CLONES void AddThreeProducts(const float* column, const double* u, const double* v,
                                            const double* w, Index size, double* products) {
  constexpr Index kLines = 4;
  double sums[3][kLine] = {};
  Index j = 0;
  for (; j + kLines * kLine <= size; j += kLines * kLine) {
    AddLines<kLines>(column + j, u + j, v + j, w + j, sums);
  }
  for (; j + kLine <= size; j += kLine) AddLines<1>(column + j, u + j, v + j, w + j, sums);
  double with_u = 0;
  double with_v = 0;
  double with_w = 0;
  for (Index lane = 0; lane < kLine; ++lane) {
    with_u += sums[0][lane];
    with_v += sums[1][lane];
    with_w += sums[2][lane];
  }
  for (; j < size; ++j) {
    with_u += column[j] * u[j];
    with_v += column[j] * v[j];
    with_w += column[j] * w[j];
  }
  products[0] += with_u;
  products[1] += with_v;
  products[2] += with_w;
}

ZETAOPT_VECTOR_CLONES void AddPair(const float* step, double step_share, const float* change,
                                   double change_share, Index size, double* result) {
  Index j = 0;
  for (; j + kLine <= size; j += kLine) {
    ReadAhead(step + j);
    ReadAhead(change + j);
#pragma omp simd
    for (Index lane = 0; lane < kLine; ++lane) {
      result[j + lane] += step_share * step[j + lane] + change_share * change[j + lane];
    }
  }
  for (; j < size; ++j) result[j] += step_share * step[j] + change_share * change[j];
}

ZETAOPT_VECTOR_CLONES void Narrow(const double* from, double factor, Index size, float* to) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) to[j] = static_cast<float>(from[j] * factor);
}

ZETAOPT_VECTOR_CLONES void Widen(const float* from, Index size, double* to) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) to[j] = from[j];
}

}  // namespace

struct PairStore::Stretch {
  float* Column(Index column) const { return entries + (2 * oldest + column) % columns * size; }

  float* entries;
  Index size;
  Index oldest;
  Index columns;
};

void PairStore::Free::operator()(float* entries) const {
  ::operator delete[](entries, kLineAlignment);
}

PairStore::PairStore(Index length)
    : length_(length), entries_(new (kLineAlignment) float[kColumns * length]) {
  PreferHugePages(entries_.get(), kColumns * length * sizeof(float));
}

PairStore::Stretch PairStore::StretchAt(Index begin) const {
  const Index columns = 2 * capacity_;
  return {entries_.get() + begin * columns, std::min(kStretch, length_ - begin), oldest_, columns};
}

void PairStore::Clear(Index capacity) {
  capacity_ = capacity;
  count_ = oldest_ = 0;
}

void PairStore::Add() {
  if (count_ < capacity_) {
    ++count_;
  } else {
    oldest_ = (oldest_ + 1) % capacity_;
  }
}

void PairStore::Write(Block block, Index column, const Vector& values, double factor) {
  for (Index j = 0; j < block.size; j += kStretch) {
    const Stretch stretch = StretchAt(block.begin + j);
    Narrow(&values[block.begin + j], factor, stretch.size, stretch.Column(column));
  }
}

void PairStore::Read(Block block, Index column, BlockVector& values) const {
  values.resize(block.size);
  for (Index j = 0; j < block.size; j += kStretch) {
    const Stretch stretch = StretchAt(block.begin + j);
    Widen(stretch.Column(column), stretch.size, &values[j]);
  }
}

float PairStore::At(Index entry, Index column) const {
  return StretchAt(entry - entry % kStretch).Column(column)[entry % kStretch];
}

PairStore::Products PairStore::ProductsWith(Block block,
                                            const std::array<const double*, 3>& sides) const {
  Products products = Products::Zero();
  for (Index j = 0; j < block.size; j += kStretch) {
    const Stretch stretch = StretchAt(block.begin + j);
    for (Index slot = 0; slot < 2 * count_; ++slot) {
      const Index column = (slot + stretch.columns - 2 * oldest_) % stretch.columns;
      AddThreeProducts(stretch.Column(column), sides[0] + j, sides[1] + j, sides[2] + j,
                       stretch.size, &products(column, 0));
    }
  }
  return products;
}

void PairStore::AddCombination(Block block, const Shares& shares, double* result) const {
  for (Index j = 0; j < block.size; j += kStretch) {
    const Stretch stretch = StretchAt(block.begin + j);
    for (Index column = 0; column < 2 * count_; column += 2) {
      AddPair(stretch.Column(column), shares[column], stretch.Column(column + 1),
              shares[column + 1], stretch.size, result + j);
    }
  }
}

void PairStore::Transfer(Archive& archive) {
  archive(capacity_, count_, oldest_);
  archive.Require(capacity_ <= kCapacity && count_ >= 0 && count_ <= capacity_ && oldest_ >= 0 &&
                  oldest_ < capacity_);
  for (Index begin = 0; begin < length_ && archive.ok(); begin += kStretch) {
    const Stretch stretch = StretchAt(begin);
    std::span<float> used(stretch.entries, 2 * count_ * stretch.size);
    archive(used);
  }
}

}  // namespace zetaopt
