// Huge pages save a pass over a long array most of its address translations. They must be asked for
// before the memory is first touched.

#ifndef ZETAOPT_CORE_BASE_HUGE_PAGES_H_
#define ZETAOPT_CORE_BASE_HUGE_PAGES_H_

#include <sys/mman.h>

#include <memory>
#include <vector>

#include "core/base/linear_algebra.h"

namespace zetaopt {

// Does nothing for an array that holds no whole huge page, or on a system without them.
inline void PreferHugePages([[maybe_unused]] void* array, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = 2 << 20;
  if (std::align(kHugePage, kHugePage, array, bytes) == nullptr) return;
  madvise(array, bytes - bytes % kHugePage, MADV_HUGEPAGE);
#endif
}

// For a vector that may be long. A new size leaves its entries undefined.
inline void ResizeLong(Vector& vector, Index size) {
  if (vector.size() == size) return;
  vector.resize(size);
  PreferHugePages(vector.data(), size * sizeof(double));
}

template <typename T>
void ReserveLong(std::vector<T>& vector, Index size) {
  vector.reserve(size);
  PreferHugePages(vector.data(), size * sizeof(T));
}

template <typename T>
void ResizeLong(std::vector<T>& vector, Index size) {
  if (std::ssize(vector) == size) return;
  ReserveLong(vector, size);
  vector.resize(size);
}

template <typename Derived>
Vector LongVector(const Eigen::MatrixBase<Derived>& entries) {
  Vector vector;
  ResizeLong(vector, entries.size());
  vector = entries;
  return vector;
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_HUGE_PAGES_H_
