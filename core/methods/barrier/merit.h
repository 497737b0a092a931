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

#include "core/methods/barrier/line_search.h"
#include "core/methods/parts/feasibility.h"
#include "core/methods/parts/root_barrier.h"
#include "core/methods/parts/search_base.h"

namespace zetaopt {

class Merit {
 public:
  enum class Phase {
    kRestoring,      // The squared violation, until the barrier can take over.
    kBarrier,        // f + eta Phi. The weights' product is b, and eta may change at any time.
    kAugmented,      // With soft rows. The weights include eta.
    kMeetingLimits,  // The squared violation again, until a design is feasible.
  };

  explicit Merit(const StandardProblem& problem);

  Phase phase() const { return phase_; }
  bool restoring() const { return phase_ == Phase::kRestoring || phase_ == Phase::kMeetingLimits; }
  bool is_pure_barrier() const { return phase_ == Phase::kBarrier; }

  // Starts anew, in the phase that the rows `g` call for. A restoration's progress is counted from
  // the rows `before`.
  void Begin(const Vector& g, const Vector& before);
  // Ends kRestoring, at a design where the objective's gradient has this 2-norm.
  void StartOptimizing(const Vector& g, double slope);
  void MeetLimitsAlone(const Vector& g);
  // Whether a merit that has been minimized has a successor with other weights.
  bool CanAdvance(const Vector& g) const;

  // Each row's sigma.
  const Vector& scales() const { return scales_; }
  // Learns them from the step to a trial. Returns whether the function changed.
  bool LearnScales(const Vector& from, const Vector& to, const LineSearch& line);
  bool IsFeasible(const Vector& g) const;

  // These four are false outside kRestoring.
  // Whether the restoration has done enough.
  bool IsRestored(const Vector& g) const;
  // Whether every row is within the tolerance of a row without room.
  bool HasNoRoom(const Vector& g) const;
  // Whether the violation has fallen so far that the margins hide what is left.
  bool AreScalesStale(const Vector& g) const;
  // Whether it stands clear of the margins, and has hardly fallen since Begin().
  bool IsViolationConfirmed(const Vector& g) const;

  // For a restoration that has come to rest: aims closer to the limits.
  void NarrowMargin();
  bool can_narrow_margin() const { return margin_ >= barrier::kLeastMargin; }

  // Phi / 2.
  double BarrierMass(const Vector& g) const { return barrier_.Mass(g); }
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

  // Whether the barrier is defined there.
  bool Admits(const Vector& g) const;
  // For rows `to` that are not admitted: half of the way to the first limit, by their secant.
  double FractionToLimit(const Vector& from, const Vector& to) const;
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
  // The 2-norm of the violations over their scales.
  double Distance(const Vector& g) const;
  bool IsHiddenByMargin(const Vector& g) const;
  double ScaleOf(Index i) const { return scales_[i] > 0 ? scales_[i] : 1; }

  Index inequalities_;
  Feasibility feasibility_;
  Phase phase_ = Phase::kBarrier;
  double margin_ = barrier::kFirstMargin;
  // See Begin().
  Vector first_rows_;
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
