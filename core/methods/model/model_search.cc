#include "core/methods/model/model_search.h"

#include <algorithm>
#include <cmath>

#include "core/methods/model/assessment.h"
#include "core/methods/model/partitioned_curvature.h"

namespace zetaopt {

ModelSearch::ModelSearch(const StandardProblem& problem)
    : ScaledSearch(problem),
      interruption_(*problem.interruption),
      models_(MakeQuadraticModel(problem.variables(), problem.rows()), problem, domain_, kept_.x),
      model_(&models_.quadratic()),
      rows_(problem),
      model_error_(Vector::Zero(problem.rows())) {
  multipliers_.setZero(problem.rows());
  weights_.setOnes(problem.rows());
  if (problem.form == DerivativeForm::kAdjoint && problem.rows() > 1) {
    estimate_.emplace(EstimateSize{problem.variables(), problem.rows(), problem.most_weight_sets},
                      problem.inequalities);
  }
}

WeightSets ModelSearch::weights() const {
  if (estimate_) return estimate_->weights();
  return weights_;
}

Verdict ModelSearch::TakeValues(double objective, const VectorView& rows) {
  RecordTrial(objective, rows);
  if (!has_kept_) return Keep(rows_.IsFeasible(trial_.g));
  const Vector step = domain_.StepBetween(kept_.x, trial_.x);
  rows_.GuessUnknownScales(kept_.g, trial_.g, step);
  const bool feasible = rows_.IsFeasible(trial_.g);
  if (is_probe_) return Keep(feasible);

  patience_.CountTrial();
  const Responses predicted = models_.chosen().ValuesAt(step);
  const double expected = GainAt(predicted);
  const double gained = GainAt({trial_.f - kept_.f, trial_.g});
  const double ratio = GainRatio(gained, expected);
  LearnModelError(trial_.g - predicted.g, step);
  const bool had_powers = models_.has_chosen_powers();
  // Far outside the limits both models err widely, and only the powers lead back in a few steps.
  if (!had_powers || !plan_.restores) {
    models_.Judge(step, {trial_.f, trial_.g}, multipliers_, rows_.shortfall());
  }
  if (IsWorthKeeping(step, gained, ratio) && (feasible || !StaysInside())) {
    region_.AfterKept(ratio, MaxNorm(step));
    if (had_powers && !models_.has_chosen_powers()) {
      region_.set_radius(std::min(region_.radius(), sqp::kRadiusAtHandover * MaxNorm(step)));
    }
    // The first step often gains most of all there is. A loss that it could excuse may cross into
    // another valley, as it does on Sellar's problem.
    may_give_back_ = ratio > 0 && !is_at_start();
    NoteGain(gained / PenaltyScale());
    return Keep(feasible);
  }
  Verdict verdict =
      MakeVerdict(feasible, feasible ? "it is no better" : "it violates a constraint");
  bool is_worth_a_plan = true;
  if (rows_.WidenMargins(kept_.g, trial_.g, predicted.g)) {
    model_error_.setZero();
  } else if (trial_.f == kept_.f && trial_.g == kept_.g) {
    is_worth_a_plan = Lengthen(step);
  } else {
    Reject(step, ratio);
    // A plan expects a loss if its caution costs more than it gains. A shorter one needs less.
    is_worth_a_plan = std::abs(expected) > NegligibleGain() && region_.radius() >= kShortestStep;
  }
  if (!is_worth_a_plan || !PlanTrial()) Recover();
  return verdict;
}

Progress ModelSearch::TakeDerivatives(const Gradients& gradients) {
  SparseRows jacobian = estimate_ ? EstimateJacobian(gradients)
                                  : JacobianOf(gradients) * domain_.scale().asDiagonal();
  const Slopes before = model_->slopes();
  const bool was_restoring = plan_.restores;
  Secant secant = MoveModel(gradients.objective, jacobian);
  if (is_at_start() && scaling_.Begin(kept_.x, Steepness(*model_, domain_.Scaled(kept_.x)))) {
    AdoptScales(secant);
  }
  UpdateRows();
  if (goal_ == Goal::kLimitsAlone && rows_.IsFeasible(kept_.g)) goal_ = Goal::kObjective;
  bool has_trial = PlanTrial();

  if (plan_.restores != was_restoring) scaling_.Forget();
  const bool is_rescaled = !is_at_start() && LearnScales(before, secant);
  if (is_rescaled) has_trial = PlanTrial();

  const Progress progress = Assess(is_rescaled);
  if (stop_) return progress;
  if (is_hemmed_in()) {
    stop_ = FailsNearby();
  } else if (domain_.IsRunaway(MaxNorm(kept_.x))) {
    stop_ = Unbounded();
  } else if (!has_trial || patience_.is_spent() || IsRestorationAtRest()) {
    Recover();
  }
  return progress;
}

void ModelSearch::Shorten(double fraction) {
  plan_.step = fraction * domain_.StepBetween(kept_.x, trial_.x);
  region_.set_radius(MaxNorm(plan_.step));
  if (!Propose() || region_.radius() < kShortestStep) stop_ = FailsNearby();
}

void ModelSearch::Transfer(Archive& archive) {
  ScaledSearch::Transfer(archive);
  archive(models_, centring_, region_, rows_, patience_, model_error_, goal_, plan_, penalty_,
          previous_, may_give_back_, dropped_at_, restorations_, lengthenings_);
  if (estimate_ && archive.has_curvature()) archive(*estimate_, awaits_product_, confirmations_);
}

double ModelSearch::GainRatio(double gained, double expected) const {
  const double rounding = penalty_.objective * kRoundingUlps * kEpsilon * std::abs(kept_.f);
  return (gained + rounding) / (std::max(expected, 0.0) + rounding);
}

double ModelSearch::NegligibleGain() const {
  const bool is_settled = rows_.IsFeasible(kept_.g) && !IsEvidenceThin();
  return (is_settled ? sqp::kNegligibleGain : sqp::kNegligibleGainIfUnsettled) * tolerance_ *
         PenaltyScale();
}

bool ModelSearch::IsWorthKeeping(const Vector& step, double gained, double ratio) const {
  // Prices that are still too low must not let the design run off among infeasible ones.
  if (rows_.shortfall().SizeAt(trial_.g) > Violation() + step.norm()) return false;
  if (ratio > sqp::kLeastRatio) return true;
  return may_give_back_ && !plan_.restores && ratio > -1 &&
         gained > sqp::kMostGivenBack * GainAt(previous_);
}

void ModelSearch::LearnModelError(const Vector& errors, const Vector& step) {
  const Index k = rows_.shortfall().inequalities;
  model_error_.head(k) = sqp::kShareOfModelError / step.squaredNorm() * errors.head(k).cwiseAbs();
  // The quadratic model learns from an overestimate at once. The power model's go on, and show
  // how uncertain it is.
  const double share = models_.has_chosen_powers() ? sqp::kCostOfOverestimate : 0;
  centring_.Learn(multipliers_.head(k).dot(errors.head(k).cwiseMax(-share * errors.head(k))),
                  std::abs(gradient().dot(step)));
}

bool ModelSearch::Lengthen(const Vector& step) {
  if (!is_at_start() || lengthenings_ == sqp::kMostLengthenings ||
      2 * MaxNorm(step) < region_.radius()) {
    return false;
  }
  ++lengthenings_;
  region_.set_radius(sqp::kExactGrowth * region_.radius());
  return true;
}

void ModelSearch::Reject(const Vector& step, double ratio) {
  // A loss that a wrong slope explains is no reason to cut the step so deeply.
  if (estimate_ && ReviseEstimate(step, ratio)) ratio = std::max(ratio, -1.0);
  region_.AfterRejected(ratio, MaxNorm(step));
  if (StaysInside()) {
    region_.set_radius(std::min(region_.radius(), ShareInsideLimits() * MaxNorm(step)));
  }
  if (TrustRegion::IsWild(ratio)) {
    NoteWildTrial();
  } else {
    models_.Interpolate(step, {trial_.f, trial_.g});
  }
  if (plan_.restores && goal_ == Goal::kObjective) goal_ = Goal::kLimitsFirst;
}

Index MostHessianDoubles(Index variables, Index constraints) {
  // A constraint takes up to two rows.
  return PartitionedCurvature::MostDoubles(variables, 2 * constraints);
}

std::unique_ptr<ScaledSearch> MakeModelSearch(const StandardProblem& problem) {
  return std::make_unique<ModelSearch>(problem);
}

}  // namespace zetaopt
