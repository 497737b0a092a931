// A supernodal sparse factorization that foretells its memory and can be broken off. After an
// interruption it must not be asked to solve.

#ifndef ZETAOPT_CORE_METHODS_MODEL_SPARSE_LDL_H_
#define ZETAOPT_CORE_METHODS_MODEL_SPARSE_LDL_H_

#include <cstdint>
#include <vector>

#include "core/methods/model/dense_ldl.h"

namespace zetaopt {

// P A P' = L D L', without pivoting, where P is the approximate minimum degree ordering.
// Neighbouring columns of L with nearly the same pattern form a supernode, which is stored as a
// dense panel.
class SparseLdl {
 public:
  explicit SparseLdl(Interruption& interruption)
      : interruption_(interruption), kernels_(interruption) {}

  // `lower` holds A's entries left of the diagonal. Its last `border` rows keep their places. Does
  // nothing if the pattern is that of the last call. Claims the factors' memory, and `other_bytes`.
  void Analyze(const SparseRows& lower, Index border, int64_t other_bytes);
  // `lower` must have the pattern that was analysed.
  void Factorize(const SparseRows& lower, const Vector& diagonal);
  Vector Solve(const Vector& right_side) const;

 private:
  static constexpr int kNone = -1;

  struct Supernode {
    // Its first column.
    int first = 0;
    int width = 0;
    // Its rows are its own columns, and then those below, in ascending order.
    int height = 0;
    int parent = kNone;
    int64_t rows_at = 0;
    int64_t values_at = 0;
  };

  // The entries left of the diagonal of P A P', by rows.
  struct Pattern {
    std::vector<int> starts;
    std::vector<int> columns;
    // Each one's index in `lower`.
    std::vector<int> sources;
  };

  // The elimination tree, and how many entries each column of L has below the diagonal.
  struct Tree {
    std::vector<int> parents;
    std::vector<int> counts;
  };

  bool HasPatternOf(const SparseRows& lower, Index border) const;
  void Order(const SparseRows& lower, Index border);
  Pattern Permuted(const SparseRows& lower) const;
  Tree TreeOf(const Pattern& pattern);
  void FindSupernodes(const Tree& tree);
  void FindRows(const Pattern& pattern);

  Eigen::Map<Matrix> PanelOf(const Supernode& node) {
    return {values_.data() + node.values_at, node.height, node.width};
  }
  // Subtracts from `target` the terms of `source`, whose rows from `begin` to `end` are columns of
  // `target`.
  void Update(const Supernode& source, int begin, int end, const Supernode& target);

  Interruption& interruption_;
  DenseLdl kernels_;

  // The pattern that was analysed.
  std::vector<int> given_starts_;
  std::vector<int> given_columns_;
  Index border_ = 0;
  int64_t bytes_ = 0;

  // Where P puts each row.
  std::vector<int> places_;
  std::vector<Supernode> supernodes_;
  std::vector<int> supernode_of_;
  std::vector<int> rows_;
  // Where each entry of `lower` lies in values_.
  std::vector<int64_t> destinations_;
  int64_t row_count_ = 0;
  int64_t value_count_ = 0;
  int tallest_ = 0;

  std::vector<double> values_;
  Vector pivots_;
  // For Update(): the index in the target of each row, and of each of the source's; the product.
  std::vector<int> target_rows_;
  std::vector<int> update_rows_;
  std::vector<double> product_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_SPARSE_LDL_H_
