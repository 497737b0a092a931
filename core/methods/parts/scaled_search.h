// What the methods share that work in learnt scales, and how they come to their verdict.

#ifndef ZETAOPT_CORE_METHODS_PARTS_SCALED_SEARCH_H_
#define ZETAOPT_CORE_METHODS_PARTS_SCALED_SEARCH_H_

#include <algorithm>

#include "core/methods/parts/scaling.h"
#include "core/methods/parts/search_base.h"
#include "core/methods/parts/stops.h"

namespace zetaopt {

class ScaledSearch : public SearchBase {
 public:
  const Domain& domain() const { return domain_; }
  bool has_kept() const { return has_kept_; }
  bool is_at_start() const { return kept_count_ == 1; }
  const Point& kept() const { return kept_; }
  // The objective's scaled gradient at the kept design.
  virtual const Vector& gradient() const = 0;

  void Transfer(Archive& archive) override {
    SearchBase::Transfer(archive);
    archive(domain_, scaling_, measure_, evidence_, optimality_, infeasibility_, is_probe_,
            kept_count_, probes_, is_start_flat_, nearest_);
  }

 protected:
  explicit ScaledSearch(const StandardProblem& problem)
      : SearchBase(problem), domain_(problem), scaling_(problem, domain_) {}

  int64_t kept_count() const { return kept_count_; }
  int probes() const { return probes_; }

  void MoveToTrial() {
    KeepTrial();
    ++kept_count_;
    is_probe_ = false;
  }

  // Returns the scaled step to a probe.
  Vector BeginProbe(double length) {
    is_probe_ = true;
    remark_ = "recovery: a probe beside a design that no step improves";
    return domain_.Perturbation(kept_.x, length, ++probes_);
  }

  // Notes a trial that lost kWildLoss times what it should have gained.
  void NoteWildTrial() { is_start_flat_ |= is_at_start(); }

  // Whether a feasible design that no step improves may be optimal, though the evidence does not
  // show it. A start that is nearly optimal has a slope of mere noise, with nothing to compare it
  // to.
  bool IsWorthAProbe() const { return IsEvidenceThin() || (is_start_flat_ && is_at_start()); }

  // Whether the violation is at a minimum, and not merely slow to fall.
  bool IsViolationStationary() const { return infeasibility_ <= kStationaryViolation; }

  // Whether all that keeps the design from being converged is that too little is known of the
  // curvature along some variable.
  bool IsEvidenceThin() const {
    return measure_.AtLimitOfPrecision({evidence_.gain, evidence_.residual}) <= tolerance_;
  }

  // Sets the optimality measure from `evidence_`. It counts towards a later verdict only if the
  // design `is_sound`: feasible, and in scales that have just been found fit.
  void Measure(bool is_sound) {
    optimality_ = measure_.Of(evidence_);
    if (is_sound) nearest_ = std::min(nearest_, measure_.AtLimitOfPrecision(evidence_));
    if (is_sound && optimality_ <= tolerance_) stop_ = Converged(optimality_, tolerance_);
  }

  // After a change of the scales, which discredits the evidence from before.
  void ForgetEvidence() { nearest_ = kInfinity; }

  bool IsOptimalToPrecision() const { return nearest_ <= tolerance_; }

  // The verdict when no step improves the design. The measure swings from design to design at the
  // limit of precision, and the run's result is no worse than any of them.
  Stop VerdictWhenStuck(bool is_feasible) const {
    if (!is_feasible) return IsViolationStationary() ? NoFeasibleDesign() : NoWayToFeasibility();
    if (IsOptimalToPrecision()) return Converged(nearest_, tolerance_);
    if (IsEvidenceThin()) return Unconfirmed(optimality_);
    return NoDescent(nearest_ < kInfinity ? nearest_ : optimality_, tolerance_);
  }

  Domain domain_;
  Scaling scaling_;
  OptimalityMeasure measure_;
  // At the newest kept design at which the objective was being minimized.
  Evidence evidence_{kInfinity};
  double optimality_ = 1;
  // The relative residual of the violation at the kept design; 1 unless that was being minimized.
  double infeasibility_ = 1;
  // Whether the trial is kept whatever its values, for the sake of its derivatives.
  bool is_probe_ = false;

 private:
  int64_t kept_count_ = 0;
  int probes_ = 0;
  bool is_start_flat_ = false;
  // The least measure, at the limit of precision, of any sound design.
  double nearest_ = kInfinity;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_SCALED_SEARCH_H_
