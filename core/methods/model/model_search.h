// `adaptive` on a model of every row: a trust-region method, whose steps aim at a point on the
// model's central path. The rows' slopes are the Jacobian or, in adjoint form, its estimate.

#ifndef ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_
#define ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_

#include <memory>
#include <optional>

#include "core/methods/model/centring.h"
#include "core/methods/model/model_choice.h"
#include "core/methods/model/row_measure.h"
#include "core/methods/model/step_planner.h"
#include "core/methods/parts/patience.h"
#include "core/methods/parts/scaled_search.h"
#include "core/methods/secant/jacobian_estimate.h"

namespace zetaopt {

std::unique_ptr<ScaledSearch> MakeModelSearch(const StandardProblem& problem);

// The most memory that its full Hessians take.
Index MostHessianDoubles(Index variables, Index constraints);

// The phase is the plan's: it either minimizes the objective within the limits, or restores
// feasibility.
class ModelSearch final : public ScaledSearch {
 public:
  explicit ModelSearch(const StandardProblem& problem);
  WeightSets weights() const override;
  const Vector& gradient() const override { return model_->slopes().gradient; }
  const Vector& row_scales() const override { return rows_.scales(); }
  Verdict TakeValues(double objective, const VectorView& rows) override;
  Progress TakeDerivatives(const Gradients& gradients) override;
  void Shorten(double fraction) override;
  void Transfer(Archive& archive) override;

 private:
  // The step that led to the kept design, and the change of the objective's gradient along it.
  // Both are empty at the start.
  struct Secant {
    Vector step;
    Vector change;
  };

  // --- Judging a trial

  double GainAt(const Responses& at) const { return penalty_.Gain(kept_.g, at, rows_.shortfall()); }
  // Near 1 if both gains are lost in the objective's rounding.
  double GainRatio(double gained, double expected) const;
  double Violation() const { return rows_.shortfall().SizeAt(kept_.g); }
  double PenaltyScale() const { return plan_.restores ? Violation() : measure_.objective_scale(); }
  double NegligibleGain() const;
  bool IsWorthKeeping(const Vector& step, double gained, double ratio) const;
  void LearnModelError(const Vector& errors, const Vector& step);
  // A step that changed no value is lost in their rounding, and so would a shorter one be. At the
  // start, that may only show that the scales are too short.
  bool Lengthen(const Vector& step);
  void Reject(const Vector& step, double ratio);

  // --- Learning from a kept design (model_learning.cc)

  // With one row and a weight of one, the adjoint product is the Jacobian.
  SparseRows JacobianOf(const Gradients& gradients) const;
  Secant MoveModel(const VectorView& objective, SparseRows& jacobian);
  void MoveMeasure(const Secant& secant);
  void UpdateRows();
  // The function that the plan minimizes, the Lagrangian or half the squared violation, and its
  // size.
  Weighting Minimized() const;
  double Level() const { return plan_.restores ? std::pow(Violation(), 2) : PenaltyScale(); }
  // A variable that an equality ties to others matters as much as they do, even while that row is
  // met or has no multiplier. By its own terms alone, its scale would grow without end. So for the
  // scales, each equality weighs as much as the heaviest row.
  Vector TermsForScales() const;
  // `before` are the slopes at the design before. Returns whether the scales changed.
  bool LearnScales(const Slopes& before, Secant& secant);
  void AdoptScales(Secant& secant);
  Progress Assess(bool is_rescaled);

  // --- The adjoint form, in which the Jacobian is an estimate (model_on_estimate.cc)

  // One solve a design leaves the estimate blind until there are as many designs as variables or
  // rows. A design that leaves the feasible set so early often ends at a poorer local optimum, so
  // none is kept. With several solves, the same caution only slows the search.
  bool StaysInside() const;
  // Of the step to a rejected trial.
  double ShareInsideLimits() const;
  // Keeps the trial, and chooses the weights of its adjoint solves.
  Verdict Keep(bool feasible);
  JacobianEstimate::Trial PredictTrial() const;
  // At the trial. The kept design's estimate is revised too.
  SparseRows EstimateJacobian(const Gradients& gradients);
  // From a rejected trial. False if that lies too far out, as the objective alone can show.
  bool ReviseEstimate(const Vector& step, double ratio);
  // A verdict must not rest on the estimate. So the evidence is taken anew, for the nearest
  // multipliers whose product the adjoint solves have given.
  void KeepToExactEvidence();
  // The weights were chosen before the newest multipliers were known. Another design, however near,
  // gets the product for those.
  bool Confirm();

  // --- Planning (model_planning.cc)

  // False if the plan's step is no step at all.
  bool Propose();
  // Plans a step, and proposes its trial.
  bool PlanTrial();
  double ShareOfViolationLeft() const;
  bool IsRestorationAtRest() const;

  // --- Recovery (model_recovery.cc). Each remedy returns whether it has proposed a trial.

  // No step helps. Tries the remedies in turn, and then stops.
  void Recover();
  // The responses may not go as powers after all.
  bool LeavePowers();
  // The learnt curvature may be to blame, unless dropping it led nowhere the last time.
  bool DropCurvature();
  // Scales from far back make some violations look too small to be worth a step.
  bool ReweighRows();
  // With inexact derivatives, each step along the equalities misses them anew.
  bool MeetLimitsAlone();
  bool Probe(double length);

  Interruption& interruption_;
  ModelChoice models_;
  // The quadratic one, which holds the kept design's values and slopes.
  LocalModel* const model_;
  TrustRegion region_;
  Centring centring_;
  RowMeasure rows_;
  Patience patience_{sqp::kMostIdleTrials};
  // See StepRequest.
  Vector model_error_;
  Goal goal_ = Goal::kObjective;
  Plan plan_;
  // It judges the plan's trial.
  Penalty penalty_;
  // The design before the kept one, with its objective relative to that.
  Responses previous_;
  // Whether the last step gained, so that the next may lose.
  bool may_give_back_ = false;
  // The optimality measure at the last DropCurvature().
  double dropped_at_ = kInfinity;
  int restorations_ = 0;
  int lengthenings_ = 0;
  // Adjoint form with several rows.
  std::optional<JacobianEstimate> estimate_;
  // Whether the kept design is optimal by the estimate alone.
  bool awaits_product_ = false;
  int confirmations_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_MODEL_SEARCH_H_
