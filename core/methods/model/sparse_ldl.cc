#include "core/methods/model/sparse_ldl.h"

#include <Eigen/OrderingMethods>
#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

namespace zetaopt {
namespace {

// Wide enough for the kernels' full speed. The scratch space above the diagonal grows with it.
constexpr int kWidestSupernode = 128;

std::span<const int> RowStartsOf(const SparseRows& matrix) {
  return {matrix.outerIndexPtr(), static_cast<size_t>(matrix.rows() + 1)};
}

std::span<const int> ColumnsOf(const SparseRows& matrix) {
  return {matrix.innerIndexPtr(), static_cast<size_t>(matrix.nonZeros())};
}

}  // namespace

void SparseLdl::Analyze(const SparseRows& lower, Index border, int64_t other_bytes) {
  if (HasPatternOf(lower, border)) {
    interruption_.Claim(other_bytes + bytes_);
    return;
  }
  values_ = std::vector<double>();
  Order(lower, border);
  const Tree tree = TreeOf(Permuted(lower));
  if (interruption_.has_come()) return;
  FindSupernodes(tree);
  bytes_ = int64_t{sizeof(double)} * (value_count_ + int64_t{kWidestSupernode} * tallest_) +
           int64_t{sizeof(int)} * row_count_ + DenseLdl::BytesFor(tallest_);
  if (!interruption_.Claim(other_bytes + bytes_)) return;
  FindRows(Permuted(lower));
  given_starts_.assign(RowStartsOf(lower).begin(), RowStartsOf(lower).end());
  given_columns_.assign(ColumnsOf(lower).begin(), ColumnsOf(lower).end());
  border_ = border;
}

bool SparseLdl::HasPatternOf(const SparseRows& lower, Index border) const {
  return border == border_ && std::ranges::equal(given_starts_, RowStartsOf(lower)) &&
         std::ranges::equal(given_columns_, ColumnsOf(lower));
}

void SparseLdl::Order(const SparseRows& lower, Index border) {
  const Index size = lower.rows() - border;
  // The ordering needs the diagonal, and no values.
  Eigen::SparseMatrix<char> upper(size, size);
  upper.reserve(lower.outerIndexPtr()[size] + size);
  for (Index k = 0; k < size; ++k) {
    upper.startVec(k);
    for (SparseRows::InnerIterator entry(lower, k); entry; ++entry) {
      upper.insertBack(entry.col(), k) = 1;
    }
    upper.insertBack(k, k) = 1;
  }
  upper.finalize();
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(upper.selfadjointView<Eigen::Upper>(), order);
  places_.resize(lower.rows());
  std::iota(places_.begin(), places_.end(), 0);
  for (int k = 0; k < size; ++k) places_[order.indices()[k]] = k;
}

SparseLdl::Pattern SparseLdl::Permuted(const SparseRows& lower) const {
  const auto for_each_entry = [&](const auto& visit) {
    for (Index i = 0; i < lower.rows(); ++i) {
      for (int at = lower.outerIndexPtr()[i]; at < lower.outerIndexPtr()[i + 1]; ++at) {
        const int other = places_[lower.innerIndexPtr()[at]];
        visit(std::max(places_[i], other), std::min(places_[i], other), at);
      }
    }
  };
  Pattern pattern{std::vector<int>(lower.rows() + 1), std::vector<int>(lower.nonZeros()),
                  std::vector<int>(lower.nonZeros())};
  for_each_entry([&](int row, int /*column*/, int /*at*/) { ++pattern.starts[row + 1]; });
  std::partial_sum(pattern.starts.begin(), pattern.starts.end(), pattern.starts.begin());
  std::vector<int> ends = pattern.starts;
  for_each_entry([&](int row, int column, int at) {
    pattern.columns[ends[row]] = column;
    pattern.sources[ends[row]++] = at;
  });
  return pattern;
}

// The entries of row k of L lie on the paths that lead from those of A's row to k in the tree.
SparseLdl::Tree SparseLdl::TreeOf(const Pattern& pattern) {
  const auto size = static_cast<int>(places_.size());
  Tree tree{std::vector<int>(size, kNone), std::vector<int>(size)};
  std::vector<int> last_visit(size);
  for (int k = 0; k < size; ++k) {
    last_visit[k] = k;
    int64_t entries = 0;
    for (int at = pattern.starts[k]; at < pattern.starts[k + 1]; ++at) {
      for (int j = pattern.columns[at]; last_visit[j] != k; j = tree.parents[j]) {
        if (tree.parents[j] == kNone) tree.parents[j] = k;
        last_visit[j] = k;
        ++tree.counts[j];
        ++entries;
      }
    }
    if (kernels_.IsInterruptedAfter(entries)) break;
  }
  return tree;
}

// A column's pattern is a part of its parent's, so it may join its parent's supernode. The columns
// are then renumbered to make each supernode contiguous, which changes no fill.
void SparseLdl::FindSupernodes(const Tree& tree) {
  // A column is padded with at most so many zeros, and one more for each so many entries.
  constexpr int kFreeZeros = 6;
  constexpr int kEntriesPerZero = 4;
  const auto size = static_cast<int>(places_.size());
  // From the root down, and so in reverse.
  supernodes_.clear();
  std::vector<int> joined(size);
  for (int j = size - 1; j >= 0; --j) {
    const int parent = tree.parents[j] == kNone ? kNone : joined[tree.parents[j]];
    const int count = tree.counts[j];
    if (parent != kNone && supernodes_[parent].width < kWidestSupernode &&
        supernodes_[parent].height - count <= kFreeZeros + count / kEntriesPerZero) {
      joined[j] = parent;
      ++supernodes_[parent].width;
      ++supernodes_[parent].height;
    } else {
      joined[j] = static_cast<int>(supernodes_.size());
      supernodes_.push_back({.width = 1, .height = count + 1, .parent = parent});
    }
  }
  std::reverse(supernodes_.begin(), supernodes_.end());
  const int last = static_cast<int>(supernodes_.size()) - 1;

  supernode_of_.clear();
  row_count_ = value_count_ = tallest_ = 0;
  for (int s = 0; s <= last; ++s) {
    Supernode& node = supernodes_[s];
    if (node.parent != kNone) node.parent = last - node.parent;
    node.first = static_cast<int>(supernode_of_.size());
    supernode_of_.insert(supernode_of_.end(), node.width, s);
    node.rows_at = std::exchange(row_count_, row_count_ + node.height);
    node.values_at = std::exchange(value_count_, value_count_ + int64_t{node.height} * node.width);
    tallest_ = std::max(tallest_, node.height);
  }

  std::vector<int> taken(supernodes_.size());
  std::vector<int> renumbered(size);
  for (int j = 0; j < size; ++j) {
    const int s = last - joined[j];
    renumbered[j] = supernodes_[s].first + taken[s]++;
  }
  for (int& place : places_) place = renumbered[place];
}

// Walks the same paths as TreeOf(), a supernode at a time.
void SparseLdl::FindRows(const Pattern& pattern) {
  rows_.resize(row_count_);
  destinations_.resize(pattern.sources.size());
  std::vector<int> found(supernodes_.size());
  std::vector<int> last_visit(supernodes_.size(), kNone);
  const auto add_row = [&](int s, int k) {
    last_visit[s] = k;
    rows_[supernodes_[s].rows_at + found[s]++] = k;
  };
  for (int k = 0; k < std::ssize(places_); ++k) {
    add_row(supernode_of_[k], k);
    for (int at = pattern.starts[k]; at < pattern.starts[k + 1]; ++at) {
      const int j = pattern.columns[at];
      for (int s = supernode_of_[j]; last_visit[s] != k; s = supernodes_[s].parent) {
        add_row(s, k);
      }
      const Supernode& node = supernodes_[supernode_of_[j]];
      destinations_[pattern.sources[at]] =
          node.values_at + int64_t{j - node.first} * node.height + found[supernode_of_[j]] - 1;
    }
  }
}

// Left-looking: a finished supernode waits in the list of the next one that it has terms for.
void SparseLdl::Factorize(const SparseRows& lower, const Vector& diagonal) {
  values_.assign(value_count_, 0);
  for (size_t at = 0; at < destinations_.size(); ++at) {
    values_[destinations_[at]] = lower.valuePtr()[at];
  }
  pivots_.resize(diagonal.size());
  for (Index i = 0; i < diagonal.size(); ++i) pivots_[places_[i]] = diagonal[i];
  target_rows_.resize(places_.size());
  update_rows_.resize(tallest_);
  product_.resize(int64_t{kWidestSupernode} * tallest_);

  std::vector<int> first_waiting(supernodes_.size(), kNone);
  std::vector<int> next_waiting(supernodes_.size());
  std::vector<int> used_rows(supernodes_.size());
  const auto wait = [&](int s, int used) {
    if (used == supernodes_[s].height) return;
    used_rows[s] = used;
    const int target = supernode_of_[rows_[supernodes_[s].rows_at + used]];
    next_waiting[s] = std::exchange(first_waiting[target], s);
  };
  for (int t = 0; t < std::ssize(supernodes_); ++t) {
    const Supernode& target = supernodes_[t];
    for (int i = 0; i < target.height; ++i) target_rows_[rows_[target.rows_at + i]] = i;
    PanelOf(target).diagonal() = pivots_.segment(target.first, target.width);
    for (int s = first_waiting[t]; s != kNone;) {
      const Supernode& source = supernodes_[s];
      int end = used_rows[s];
      while (end < source.height && rows_[source.rows_at + end] < target.first + target.width)
        ++end;
      Update(source, used_rows[s], end, target);
      wait(std::exchange(s, next_waiting[s]), end);
    }
    kernels_.Factorize(PanelOf(target), &pivots_[target.first]);
    wait(t, target.width);
    if (kernels_.IsInterruptedAfter(int64_t{target.height} * target.height)) return;
  }
}

void SparseLdl::Update(const Supernode& source, int begin, int end, const Supernode& target) {
  // Fewer operations than these do not repay the kernels' packing.
  constexpr int kLeastForKernels = 200;
  const int height = source.height - begin;
  const int columns = end - begin;
  const int* rows = &rows_[source.rows_at + begin];
  const double* pivots = &pivots_[source.first];
  const auto terms = PanelOf(source).bottomRows(height);
  auto panel = PanelOf(target);
  // The target's first rows are its columns, so these serve for both.
  int* const places = update_rows_.data();
  for (int i = 0; i < height; ++i) places[i] = target_rows_[rows[i]];

  if (source.width == 1 || height * columns * source.width < kLeastForKernels) {
    for (int j = 0; j < columns; ++j) {
      double* const column = &panel(0, places[j]);
      for (int k = 0; k < source.width; ++k) {
        const double factor = terms(j, k) * pivots[k];
        for (int i = j; i < height; ++i) column[places[i]] -= factor * terms(i, k);
      }
    }
  } else if (places[height - 1] - places[0] == height - 1) {
    kernels_.SubtractProducts(Strided(terms), pivots,
                              panel.block(places[0], places[0], height, columns));
  } else {
    Eigen::Map<Matrix> product(product_.data(), height, columns);
    product.setZero();
    kernels_.SubtractProducts(Strided(terms), pivots, product);
    for (int j = 0; j < columns; ++j) {
      double* const column = &panel(0, places[j]);
      const double* const from = &product(0, j);
#pragma GCC unroll 4
      for (int i = j; i < height; ++i) column[places[i]] += from[i];
    }
  }
}

// Each supernode works on a dense copy of its rows.
Vector SparseLdl::Solve(const Vector& right_side) const {
  Vector x(right_side.size());
  for (Index i = 0; i < x.size(); ++i) x[places_[i]] = right_side[i];
  std::vector<double> own(tallest_);
  for (const Supernode& node : supernodes_) {
    const int* rows = &rows_[node.rows_at];
    for (int i = 0; i < node.height; ++i) own[i] = x[rows[i]];
    DenseLdl::SolveForward(&values_[node.values_at], node.height, node.width, own.data());
    for (int i = 0; i < node.height; ++i) x[rows[i]] = own[i];
  }
  x.array() /= pivots_.array();
  for (auto node = supernodes_.rbegin(); node != supernodes_.rend(); ++node) {
    const int* rows = &rows_[node->rows_at];
    for (int i = 0; i < node->height; ++i) own[i] = x[rows[i]];
    DenseLdl::SolveBackward(&values_[node->values_at], node->height, node->width, own.data());
    for (int j = 0; j < node->width; ++j) x[node->first + j] = own[j];
  }
  Vector solution(x.size());
  for (Index i = 0; i < x.size(); ++i) solution[i] = x[places_[i]];
  return solution;
}

}  // namespace zetaopt
