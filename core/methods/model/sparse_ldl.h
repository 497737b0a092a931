// A sparse factorization that foretells its memory and can be broken off. Eigen's may take minutes
// and gigabytes in a single call. After an interruption it must not be asked to solve.

#ifndef ZETAOPT_CORE_METHODS_MODEL_SPARSE_LDL_H_
#define ZETAOPT_CORE_METHODS_MODEL_SPARSE_LDL_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "core/base/interruption.h"
#include "core/base/linear_algebra.h"

namespace zetaopt {

// A = L D L', without pivoting. Row k of L solves  L(0:k, 0:k) D l = A(0:k, k),  and its entries
// lie on the paths that lead from the entries of A(0:k, k) to k in the elimination tree.
class SparseLdl {
 public:
  using Upper = Eigen::SparseMatrix<double>;

  // Finds the tree and the size of each column of L. Returns the bytes that L will take.
  int64_t Analyze(const Upper& upper, Interruption& interruption);
  // `upper` must have the pattern that was analysed.
  void Factorize(const Upper& upper, Interruption& interruption);
  Vector Solve(Vector right_side) const;

 private:
  static constexpr int kRoot = -1;

  // Polls after about so many operations, which take some milliseconds.
  class Pace {
   public:
    explicit Pace(Interruption& interruption) : interruption_(interruption) {}

    bool IsInterruptedAfter(int64_t operations) {
      constexpr int64_t kOperationsPerPoll = int64_t{1} << 22;
      if ((operations_ += operations) < kOperationsPerPoll) return false;
      operations_ = 0;
      return interruption_.Poll();
    }

   private:
    Interruption& interruption_;
    int64_t operations_ = 0;
  };

  // The columns in which row k of L has entries, each before its ancestors: the end of `columns`,
  // from the returned index on.
  int FindRow(const Upper& upper, int k, std::vector<int>& last_visit,
              std::vector<int>& columns) const;

  std::vector<int> parents_;
  // L without its unit diagonal, by columns.
  std::vector<int64_t> column_starts_;
  std::vector<int> rows_;
  std::vector<double> values_;
  Vector diagonal_;
};

inline int64_t SparseLdl::Analyze(const Upper& upper, Interruption& interruption) {
  const auto size = static_cast<int>(upper.cols());
  parents_.assign(size, kRoot);
  column_starts_.assign(size + 1, 0);
  std::vector<int> last_visit(size);
  Pace pace(interruption);
  for (int k = 0; k < size; ++k) {
    last_visit[k] = k;
    int64_t entries = 0;
    for (Upper::InnerIterator entry(upper, k); entry; ++entry) {
      for (int j = entry.index(); last_visit[j] != k; j = parents_[j]) {
        if (parents_[j] == kRoot) parents_[j] = k;
        last_visit[j] = k;
        ++column_starts_[j + 1];
        ++entries;
      }
    }
    if (pace.IsInterruptedAfter(entries)) return 0;
  }
  for (int j = 0; j < size; ++j) column_starts_[j + 1] += column_starts_[j];
  return column_starts_.back() * int64_t{sizeof(int) + sizeof(double)};
}

inline int SparseLdl::FindRow(const Upper& upper, int k, std::vector<int>& last_visit,
                              std::vector<int>& columns) const {
  auto first = static_cast<int>(columns.size());
  last_visit[k] = k;
  for (Upper::InnerIterator entry(upper, k); entry; ++entry) {
    // The path gathers at the front, and then goes before the paths that it leads into.
    int length = 0;
    for (int j = entry.index(); last_visit[j] != k; j = parents_[j]) {
      last_visit[j] = k;
      columns[length++] = j;
    }
    while (length > 0) columns[--first] = columns[--length];
  }
  return first;
}

inline void SparseLdl::Factorize(const Upper& upper, Interruption& interruption) {
  const auto size = static_cast<int>(upper.cols());
  rows_.resize(column_starts_.back());
  values_.resize(column_starts_.back());
  diagonal_.resize(size);
  std::vector<int64_t> column_ends = column_starts_;
  std::vector<int> last_visit(size);
  std::vector<int> columns(size);
  // D l, as a dense vector that is zero between rows.
  std::vector<double> scaled_row(size);
  double* const y = scaled_row.data();
  int* const rows = rows_.data();
  double* const values = values_.data();
  Pace pace(interruption);
  for (int k = 0; k < size; ++k) {
    for (Upper::InnerIterator entry(upper, k); entry; ++entry) y[entry.index()] += entry.value();
    double pivot = std::exchange(y[k], 0);
    int64_t operations = 0;
    for (int at = FindRow(upper, k, last_visit, columns); at < size; ++at) {
      const int j = columns[at];
      const double scaled = std::exchange(y[j], 0);
      const int64_t end = column_ends[j]++;
      for (int64_t p = column_starts_[j]; p < end; ++p) y[rows[p]] -= values[p] * scaled;
      rows[end] = k;
      values[end] = scaled / diagonal_[j];
      pivot -= values[end] * scaled;
      operations += column_ends[j] - column_starts_[j];
    }
    diagonal_[k] = pivot;
    if (pace.IsInterruptedAfter(operations)) return;
  }
}

inline Vector SparseLdl::Solve(Vector right_side) const {
  const Index size = right_side.size();
  double* const x = right_side.data();
  const int64_t* const starts = column_starts_.data();
  const int* const rows = rows_.data();
  const double* const values = values_.data();
  for (Index j = 0; j < size; ++j) {
    const double known = x[j];
    for (int64_t p = starts[j]; p < starts[j + 1]; ++p) x[rows[p]] -= values[p] * known;
  }
  right_side.array() *= diagonal_.array().inverse();
  for (Index j = size - 1; j >= 0; --j) {
    double sum = x[j];
    for (int64_t p = starts[j]; p < starts[j + 1]; ++p) sum -= values[p] * x[rows[p]];
    x[j] = sum;
  }
  return right_side;
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_SPARSE_LDL_H_
