// The one smooth function that the adjoint methods minimize. Its gradient is a + J'w for weights w
// that follow from the rows' values alone, which is why one adjoint solve is enough.
//
// While restoring feasibility it is the squared violation, aimed a margin inside the limits:
//   1/2 sum max(0, g_i/sigma_i + margin)^2 + 1/2 sum (h_j/sigma_j)^2,
// where sigma is a row's change over a unit step. After that it is
//   f + eta Phi + sum (mu_j h_j + rho/2 (h_j/sigma_j)^2).
// The last sum, an augmented Lagrangian, takes the "soft" rows, which no barrier can hold: the
// equalities, and inequalities without room inside them.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_MERIT_H_
#define ZETAOPT_CORE_METHODS_BARRIER_MERIT_H_

#include <vector>

#include "core/methods/barrier/stride.h"
#include "core/methods/parts/feasibility.h"
#include "core/methods/parts/root_barrier.h"
#include "core/methods/parts/search_base.h"

namespace zetaopt {

class Merit {
 public:
  explicit Merit(const StandardProblem& problem);

  // Chooses the first phase from the start's rows.
  void Begin(const Vector& g);
  // Learns the rows' scales from a step. Returns whether the function changed.
  bool LearnScales(const Vector& from, const Vector& to, const Stride& stride);

  bool restoring() const { return restoring_; }
  bool IsFeasible(const Vector& g) const;
  // Whether restoration has done enough.
  bool IsRestored(const Vector& g) const;
  // For a restoration that has come to rest: aims closer to the limits. False if it cannot.
  bool NarrowMargin();
  // Whether every row is within the tolerance of a row without room.
  bool IsBarelyFeasible(const Vector& g) const;
  // Ends restoration, at a design where the objective's gradient has this 2-norm.
  void StartOptimizing(const Vector& g, double slope);

  // If so, the weights' product is b, and eta may change at any time. If not, they include eta.
  bool is_pure_barrier() const { return !restoring_ && soft_.empty(); }
  double eta() const { return eta_; }
  void set_eta(double eta) { eta_ = eta; }
  // How far f would be above the optimum if `g` were at the merit's minimum.
  double Gap(const Vector& g) const;
  // The eta at which the barrier's part of that is `gap`.
  double EtaForGap(const Vector& g, double gap) const;
  // Twice the soft rows' penalty.
  double PenaltyCost(const Vector& g) const;
  // The first-order update of the soft rows' multipliers, for use at the merit's minimum.
  void UpdateMultipliers(const Vector& g);

  bool is_in_barrier(Index i) const { return barrier_.covers(i); }
  // Whether the barrier is defined there.
  bool Admits(const Vector& g) const;
  // The merit at `to` less that at `from`; both must be admitted.
  double Change(const Point& from, const Point& to) const;
  // The restoration's function.
  double SquaredViolation(const Vector& g) const;
  void Weights(const Vector& g, Vector& weights) const;

  void Transfer(Archive& archive);

 private:
  // The signed, scaled amount by which restoration wants row i lower.
  double Shortfall(const Vector& g, Index i) const;
  // The updated multiplier of a soft row.
  double SoftWeight(const Vector& g, Index i) const;
  double ScaleOf(Index i) const { return scales_[i] > 0 ? scales_[i] : 1; }

  const Index inequalities_;
  const Feasibility feasibility_;
  bool restoring_ = false;
  double margin_;
  Vector scales_;
  double eta_ = 0;
  RootBarrier barrier_;
  std::vector<Index> soft_;
  Vector soft_multipliers_;
  double penalty_ = 0;
  double last_soft_violation_ = kInfinity;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_MERIT_H_
