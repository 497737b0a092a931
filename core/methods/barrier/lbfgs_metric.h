// The limited-memory BFGS estimate of an inverse Hessian, H, on the variables that are free to
// move. The two-loop recursion runs on the pairs' inner products, so a direction costs two passes
// over them.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_LBFGS_METRIC_H_
#define ZETAOPT_CORE_METHODS_BARRIER_LBFGS_METRIC_H_

#include <optional>

#include "core/base/crew.h"
#include "core/base/mask.h"
#include "core/methods/barrier/pair_store.h"
#include "core/methods/barrier/secant_pair.h"

namespace zetaopt {

class LbfgsMetric {
 public:
  LbfgsMetric(Index variables, Crew& crew) : crew_(crew), pairs_(variables) {}

  // Then H is the identity.
  bool empty() const { return pairs_.count() == 0; }
  // From then on it keeps so many pairs, which are at most PairStore::kCapacity.
  void Clear(Index capacity);

  // Measure() must come next, and reads the pair's two vectors.
  void Learn(const SecantPair& pair);

  struct Measures {
    // Of u and v, in H.
    GradientPair products;
    // The 1-norm of u on the free variables.
    double residual = 0;
  };
  // Restricts H to the `free` variables, and measures u and v. With `lengths` P, whose pairs are
  // (s / p, p y), it stands for P H P from here to Descend().
  Measures Measure(const Vector& u, const Vector& v, const Mask& free,
                   const Vector* lengths = nullptr);
  // After Measure() of the same vectors: sets `direction` to -H (u + share v).
  void Descend(const Vector& u, const Vector& v, double share, Vector& direction) const;

  void Transfer(Archive& archive) { archive(pairs_, ratios_, free_, sy_, yy_); }

 private:
  // With a row for each pair.
  template <int kMostColumns>
  using PairMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor,
                                   PairStore::kCapacity, kMostColumns>;

  // A pair that is still to be stored, with the factors that give its vectors unit length.
  struct NewPair {
    const Vector* step;
    const Vector* change;
    double step_factor;
    double change_factor;
  };
  struct Sums;

  Index count() const { return pairs_.count(); }
  // The pass of Measure(), which also stores the new pair.
  Sums MultiplyFreeParts(const Vector& u, const Vector& v, const Mask& free);
  // Brings sy_ and yy_ up to date with the variables that were freed or held.
  void ChangeFreeVariables(const Mask& free);
  GradientPair RunFirstLoop(const Sums& sums, Index variables);
  // Whether pair k shows enough curvature on the free variables.
  bool IsTrusted(Index k) const;

  Crew& crew_;
  // The vectors are stored at unit length; `ratios_` has |s| / |y| from before that.
  PairStore pairs_;
  PairMatrix<1> ratios_;
  Mask free_;
  // s_i'y_j and y_i'y_j over the free variables; only the upper triangle of the first is used.
  PairMatrix<PairStore::kCapacity> sy_;
  PairMatrix<PairStore::kCapacity> yy_;

  // From Learn() to Measure().
  std::optional<NewPair> new_pair_;
  // From Measure() to Descend(): H0 = gamma I; and, with a column for each of u and v, the first
  // loop's coefficients, and the products of the changes with what that loop leaves.
  double gamma_ = 1;
  const Vector* lengths_ = nullptr;
  PairMatrix<2> alphas_;
  PairMatrix<2> leftovers_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_LBFGS_METRIC_H_
