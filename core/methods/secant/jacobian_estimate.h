// The Jacobian in adjoint form, estimated from all that the run has seen: every design's values
// give J s for all rows, and every adjoint solve gives J'w. The model search keeps the estimate as
// its slopes, and predicts how they change along a step. This class corrects that prediction, with
// the filter of slope_filter.h, and learns how far to trust it. All slopes and steps are scaled.

#ifndef ZETAOPT_CORE_METHODS_SECANT_JACOBIAN_ESTIMATE_H_
#define ZETAOPT_CORE_METHODS_SECANT_JACOBIAN_ESTIMATE_H_

#include <memory>
#include <vector>

#include "core/methods/search.h"
#include "core/methods/secant/adjoints.h"
#include "core/methods/secant/estimate_size.h"
#include "core/methods/secant/slope_filter.h"

namespace zetaopt {

class JacobianEstimate {
 public:
  // The rows' values and slopes at one design.
  struct Rows {
    Vector g;
    SparseRows jacobian;
  };
  // A step from the kept design, with what the model predicts at its end, and the true values.
  struct Trial {
    Vector step;
    Rows kept;
    Rows predicted;
    Vector g;
  };
  // The estimate at both ends of a step. What it corrects of the old one is no curvature.
  struct Jacobians {
    SparseRows before;
    SparseRows after;
  };

  JacobianEstimate(const EstimateSize& size, Index inequalities);
  const EstimateSize& size() const { return size_; }

  // For the design whose derivatives are awaited.
  const Matrix& weights() const { return weights_; }
  void ChooseFirstWeights(const Vector& g);
  // At the end of a step from a design with the values `kept_g`.
  void ChooseWeights(const Vector& multipliers, const Vector& step, const Vector& kept_g,
                     const Vector& g);

  // The `products` are unscaled. Each estimate reproduces them.
  SparseRows AtStart(const Vector& g, const std::vector<VectorView>& products, const Vector& scale);
  Jacobians AfterKept(Trial trial, const std::vector<VectorView>& products, const Vector& scale);
  // The kept design's estimate. `multipliers` are those that the trial was planned with.
  SparseRows AfterRejected(Trial trial, const Vector& multipliers);

  // After a change of each scale by its factor, which has made the estimate `jacobian`.
  void Rescale(const Vector& factors, const SparseRows& jacobian);

  // Of the kept design.
  const Adjoints& adjoints() const { return adjoints_; }
  // See Adjoints::Nearest().
  Vector NearestExact(const Vector& multipliers) const {
    return adjoints_.Nearest(multipliers, sizes_, inequalities_);
  }

  // Of the change of J' lambda over the last kept step, as much as the adjoint solves at its two
  // ends prove. `jacobian` is the estimate.
  Vector ProvenChange(const Vector& multipliers, const SparseRows& jacobian) const;
  // The largest size of each row that exact figures bear out.
  Vector CredibleSizes() const { return secant::kMostOverProvenSize * proven_sizes_; }

  void Transfer(Archive& archive);

 private:
  // The variance of each entry of a row of which only the size is known.
  double PriorVariance(Index row) const;
  void ResetFilter();

  void TakeProducts(const std::vector<VectorView>& products, const Vector& scale);
  SparseRows EstimateFromProducts(const Vector& g);
  Vector FirstSizes(const Vector& step, const Vector& kept_g, const Vector& g) const;
  void StartOver(Trial& trial);

  // A Matrix of slopes has a column for each of the `rows`.
  Jacobians Correct(const Trial& trial, const std::vector<Index>& rows, bool is_kept);
  Innovation CompareValues(const Trial& trial, const std::vector<Index>& rows);
  void CompareProducts(const Matrix& predicted, Innovation& innovation) const;
  void LearnDrifts(const Innovation& innovation, const Correction& correction);
  void MatchProducts(const Innovation& innovation, Matrix& slopes);
  void LearnSizes(const std::vector<Index>& rows, const Matrix& slopes);
  void FollowUntrackedRows(const Trial& trial);

  const EstimateSize size_;
  const Index inequalities_;
  const std::unique_ptr<SlopeFilter> filter_;
  // The rows that have an estimate, in ascending order.
  std::vector<Index> tracked_;
  Matrix weights_;
  // Of the kept design, and of the one before it.
  Adjoints adjoints_;
  Adjoints earlier_adjoints_;
  // The 2-norm that each row's gradient is thought to have; positive.
  Vector sizes_;
  // What it was at the row's last solve of its own, or its steepest secant since, in these scales.
  Vector proven_sizes_;
  // The variance of each entry of a row's drift, over a unit step.
  Vector drifts_;
  // Whether a row had a solve of its own at the kept design.
  std::vector<char> is_exact_;
  // Until the first trial's values, the sizes are mere guesses.
  bool has_secants_ = false;
  // That have had their solves, in these scales.
  Index designs_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_SECANT_JACOBIAN_ESTIMATE_H_
