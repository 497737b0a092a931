// A sparse, positive semidefinite stand-in for a sum of small symmetric matrices.
//
// Cutting the negative eigenvalues of the whole sum would make it dense. Cutting those of each term
// would keep it sparse, but add much curvature where the terms of neighbouring rows cancel. So
// terms that share variables are first summed in groups, and each group is cut.

#ifndef ZETAOPT_CORE_METHODS_MODEL_CONVEX_SUM_H_
#define ZETAOPT_CORE_METHODS_MODEL_CONVEX_SUM_H_

#include <vector>

#include "core/base/linear_algebra.h"

namespace zetaopt {

// Where each of `some` stands in `all`. Both are ascending.
std::vector<Index> PlacesIn(const std::vector<int>& all, const std::vector<int>& some);

class ConvexSum {
 public:
  explicit ConvexSum(Index variables);

  // `term` has a row and a column for each of the `variables`, which are ascending.
  void Add(const std::vector<int>& variables, const Matrix& term);
  // With both triangles stored.
  SparseRows Total() const;

 private:
  struct Group {
    // Ascending.
    std::vector<int> variables;
    Matrix sum;
  };

  Group& GroupFor(const std::vector<int>& variables);

  std::vector<Group> groups_;
  // For each variable, the last group that took it in.
  std::vector<int> last_group_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_CONVEX_SUM_H_
