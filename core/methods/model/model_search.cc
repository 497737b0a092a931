#include "core/methods/model/model_search.h"

#include <algorithm>
#include <cmath>

#include "core/methods/model/assessment.h"
#include "core/methods/model/centring.h"
#include "core/methods/model/model_choice.h"
#include "core/methods/model/partitioned_curvature.h"
#include "core/methods/model/row_measure.h"
#include "core/methods/model/step_planner.h"
#include "core/methods/parts/patience.h"
#include "core/methods/secant/jacobian_estimate.h"

namespace zetaopt {
namespace {

// The phase is the plan's: it either minimizes the objective within the limits, or restores
// feasibility.
class ModelSearch final : public ScaledSearch {
 public:
  explicit ModelSearch(const StandardProblem& problem)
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

  WeightSets weights() const override {
    if (estimate_) return estimate_->weights();
    return weights_;
  }
  const Vector& gradient() const override { return model_->slopes().gradient; }
  const Vector& row_scales() const override { return rows_.scales(); }

  Verdict TakeValues(double objective, const VectorView& rows) override {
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
    models_.Judge(step, {trial_.f, trial_.g}, multipliers_, rows_.shortfall());
    if (IsWorthKeeping(step, gained, ratio)) {
      region_.AfterKept(ratio, MaxNorm(step));
      if (had_powers && !models_.has_chosen_powers()) {
        region_.set_radius(std::min(region_.radius(), sqp::kRadiusAtHandover * MaxNorm(step)));
      }
      may_give_back_ = ratio > 0;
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
      is_worth_a_plan = expected > NegligibleGain() && region_.radius() >= kShortestStep;
    }
    if (!is_worth_a_plan || !PlanTrial()) Recover();
    return verdict;
  }

  Progress TakeDerivatives(const Gradients& gradients) override {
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

  void Shorten(double fraction) override {
    plan_.step = fraction * domain_.StepBetween(kept_.x, trial_.x);
    region_.set_radius(MaxNorm(plan_.step));
    if (!Propose() || region_.radius() < kShortestStep) stop_ = FailsNearby();
  }

  void Transfer(Archive& archive) override {
    ScaledSearch::Transfer(archive);
    archive(models_, centring_, region_, rows_, patience_, model_error_, goal_, plan_, penalty_,
            previous_, may_give_back_, dropped_at_, restorations_, lengthenings_);
    if (estimate_ && archive.has_curvature()) archive(*estimate_, awaits_product_, confirmations_);
  }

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
  double GainRatio(double gained, double expected) const {
    const double rounding = penalty_.objective * kRoundingUlps * kEpsilon * std::abs(kept_.f);
    return (gained + rounding) / (std::max(expected, 0.0) + rounding);
  }

  double Violation() const { return rows_.shortfall().SizeAt(kept_.g); }
  double PenaltyScale() const { return plan_.restores ? Violation() : measure_.objective_scale(); }

  double NegligibleGain() const {
    const bool is_settled = rows_.IsFeasible(kept_.g) && !IsEvidenceThin();
    return (is_settled ? sqp::kNegligibleGain : sqp::kNegligibleGainIfUnsettled) * tolerance_ *
           PenaltyScale();
  }

  bool IsWorthKeeping(const Vector& step, double gained, double ratio) const {
    // Prices that are still too low must not let the design run off among infeasible ones.
    if (rows_.shortfall().SizeAt(trial_.g) > Violation() + step.norm()) return false;
    if (ratio > sqp::kLeastRatio) return true;
    return may_give_back_ && !plan_.restores && ratio > -1 &&
           gained > sqp::kMostGivenBack * GainAt(previous_);
  }

  void LearnModelError(const Vector& errors, const Vector& step) {
    const Index k = rows_.shortfall().inequalities;
    model_error_.head(k) = sqp::kShareOfModelError / step.squaredNorm() * errors.head(k).cwiseAbs();
    // The quadratic model learns from an overestimate at once. The power model's go on, and show
    // how uncertain it is.
    const double share = models_.has_chosen_powers() ? sqp::kCostOfOverestimate : 0;
    centring_.Learn(multipliers_.head(k).dot(errors.head(k).cwiseMax(-share * errors.head(k))),
                    std::abs(gradient().dot(step)));
  }

  // A step that changed no value is lost in their rounding, and so would a shorter one be. At the
  // start, that may only show that the scales are too short.
  bool Lengthen(const Vector& step) {
    if (!is_at_start() || lengthenings_ == sqp::kMostLengthenings ||
        2 * MaxNorm(step) < region_.radius()) {
      return false;
    }
    ++lengthenings_;
    region_.set_radius(sqp::kExactGrowth * region_.radius());
    return true;
  }

  void Reject(const Vector& step, double ratio) {
    // A loss that a wrong slope explains is no reason to cut the step so deeply.
    if (estimate_ && ReviseEstimate(step, ratio)) ratio = std::max(ratio, -1.0);
    region_.AfterRejected(ratio, MaxNorm(step));
    if (TrustRegion::IsWild(ratio)) {
      NoteWildTrial();
    } else {
      models_.Interpolate(step, {trial_.f, trial_.g});
    }
    if (plan_.restores && goal_ == Goal::kObjective) goal_ = Goal::kLimitsFirst;
  }

  // --- Learning from a kept design

  // With one row and a weight of one, the adjoint product is the Jacobian.
  SparseRows JacobianOf(const Gradients& gradients) const {
    if (gradients.jacobian != nullptr) return *gradients.jacobian;
    if (weights_.size() == 0) return {0, kept_.x.size()};
    return Matrix(gradients.products[0].transpose()).sparseView(0, 0);
  }

  Secant MoveModel(const VectorView& objective, SparseRows& jacobian) {
    Slopes slopes{objective.cwiseProduct(domain_.scale())};
    slopes.jacobian.swap(jacobian);
    Secant secant;
    if (has_kept_) secant = {domain_.StepBetween(kept_.x, trial_.x), slopes.gradient - gradient()};
    if (has_kept_) models_.Learn(secant.step, {trial_.f, trial_.g}, slopes);
    previous_ = {kept_.f - trial_.f, kept_.g};
    MoveToTrial();
    trial_.x = kept_.x;
    model_->MoveTo(secant.step, {kept_.f, kept_.g}, std::move(slopes), multipliers_);
    MoveMeasure(secant);
    return secant;
  }

  void MoveMeasure(const Secant& secant) {
    const double length = MaxNorm(secant.step);
    measure_.MoveTo(kept_.f, gradient().lpNorm<1>(),
                    length > 0 ? secant.change.lpNorm<1>() / length : 0, length);
  }

  void UpdateRows() {
    rows_.UpdateScales(*model_, plan_.restores);
    if (estimate_) rows_.CapTolerances(estimate_->CredibleSizes());
    rows_.UpdateMargins(multipliers_, tolerance_, measure_.objective_scale());
  }

  // The function that the plan minimizes, the Lagrangian or half the squared violation, and its
  // size.
  Weighting Minimized() const {
    if (!plan_.restores) return {1, multipliers_};
    const Shortfall& shortfall = rows_.shortfall();
    return {0, shortfall.Of(kept_.g).cwiseQuotient(shortfall.scales.cwiseAbs2())};
  }
  double Level() const { return plan_.restores ? std::pow(Violation(), 2) : PenaltyScale(); }

  // A variable that an equality ties to others matters as much as they do, even while that row is
  // met or has no multiplier. By its own terms alone, its scale would grow without end. So for the
  // scales, each equality weighs as much as the heaviest row.
  Vector TermsForScales() const {
    const Shortfall& shortfall = rows_.shortfall();
    const double dearest = MaxNorm(multipliers_.cwiseProduct(shortfall.scales));
    const double weight = plan_.restores ? Violation() : std::max(dearest, penalty_.common_price);
    return TermsOf(Minimized(), model_->slopes()) +
           weight * EqualityTerms(model_->slopes(), shortfall);
  }

  // `before` are the slopes at the design before. Returns whether the scales changed.
  bool LearnScales(const Slopes& before, Secant& secant) {
    const Weighting weighting = Minimized();
    const Slopes& now = model_->slopes();
    // The optimality measure rests on this curvature, so an estimate must not pass for it.
    const Vector change = estimate_ ? weighting.objective * secant.change +
                                          estimate_->ProvenChange(weighting.rows, now.jacobian)
                                    : ChangeOfGradient(weighting, before, now);
    scaling_.Learn(secant.step, change, Level());
    const Vector terms = TermsForScales();
    if (!scaling_.Review({kept_.x, GradientOf(weighting, now), terms, Level()})) {
      return false;
    }
    AdoptScales(secant);
    UpdateRows();
    trial_.x = kept_.x;
    return true;
  }

  void AdoptScales(Secant& secant) {
    const Vector& factors = scaling_.factors();
    const auto steepness = [&] { return gradient().lpNorm<1>() + secant.change.lpNorm<1>(); };
    const double steepness_before = steepness();
    model_->Rescale(factors);
    if (estimate_) estimate_->Rescale(factors, model_->slopes().jacobian);
    if (!is_at_start()) {
      const double length = MaxNorm(secant.step);
      secant = {secant.step.cwiseQuotient(factors), secant.change.cwiseProduct(factors)};
      region_.set_radius(std::min(1.0, region_.radius() * MaxNorm(secant.step) / length));
    }
    if (steepness_before > 0) measure_.Rescale(steepness() / steepness_before);
    MoveMeasure(secant);
    ForgetEvidence();
    rows_.ForgetScales();
    model_error_.setZero();
  }

  Progress Assess(bool is_rescaled) {
    const Weighting weighting = Minimized();
    const Slopes& slopes = model_->slopes();
    const Vector gradient = GradientOf(weighting, slopes);
    Vector terms = TermsOf(weighting, slopes);
    if (!plan_.restores) {
      terms += sqp::kNegligibleMultiplier * slopes.gradient.norm() *
               EqualityTerms(slopes, rows_.shortfall());
    }
    const Scaling::State state{kept_.x, gradient, terms, Level()};
    const double relative_residual =
        plan_.restores ? scaling_.ViolationResidual(state) : scaling_.RelativeResidual(state);
    infeasibility_ = plan_.restores && rows_.IsClearlyViolated(kept_.g) ? relative_residual : 1;
    Progress progress;
    if (plan_.restores) {
      patience_.Note(std::log(Violation()), sqp::kLeastRestoration, relative_residual);
    } else {
      progress = AssessDesign(*model_, domain_, kept_.x, plan_, evidence_);
      evidence_.relative_residual = relative_residual;
      if (estimate_) KeepToExactEvidence();
      if (measure_.Of(evidence_) <= tolerance_) rows_.NoteOptimal(kept_.g);
      Measure(rows_.IsFeasible(kept_.g) && !is_rescaled);
      progress.optimality = optimality_;
      patience_.Note(kept_.f, tolerance_ * measure_.objective_scale(), optimality_);
    }
    progress.feasible = rows_.IsFeasible(kept_.g);
    return progress;
  }

  // --- The adjoint form, in which the Jacobian is an estimate

  // Keeps the trial, and chooses the weights of its adjoint solves.
  Verdict Keep(bool feasible) {
    if (estimate_ && !has_kept_) {
      estimate_->ChooseFirstWeights(trial_.g);
    } else if (estimate_) {
      const Shortfall& shortfall = rows_.shortfall();
      const Vector of_violation =
          shortfall.Of(trial_.g).cwiseQuotient(shortfall.scales.cwiseAbs2());
      estimate_->ChooseWeights(plan_.restores && !feasible ? of_violation : multipliers_,
                               domain_.StepBetween(kept_.x, trial_.x), kept_.g, trial_.g);
    }
    return MakeVerdict(feasible);
  }

  JacobianEstimate::Trial PredictTrial() const {
    const Vector step = domain_.StepBetween(kept_.x, trial_.x);
    const Approximation& model = models_.chosen();
    return {step,
            {kept_.g, model.slopes().jacobian},
            {model.ValuesAt(step).g, model.SlopesAt(step).jacobian},
            trial_.g};
  }

  // At the trial. The kept design's estimate is revised too.
  SparseRows EstimateJacobian(const Gradients& gradients) {
    if (!has_kept_) return estimate_->AtStart(trial_.g, gradients.products, domain_.scale());
    const JacobianEstimate::Jacobians found =
        estimate_->AfterKept(PredictTrial(), gradients.products, domain_.scale());
    model_->Revise(found.before);
    return found.after;
  }

  // From a rejected trial. False if that lies too far out, as the objective alone can show.
  bool ReviseEstimate(const Vector& step, double ratio) {
    const Responses predicted = models_.chosen().ValuesAt(step);
    const double with_true_objective = GainAt({trial_.f - kept_.f, predicted.g});
    if (!(ratio > -secant::kUselessLoss) ||
        TrustRegion::IsWild(GainRatio(with_true_objective, GainAt(predicted)))) {
      return false;
    }
    model_->Revise(estimate_->AfterRejected(PredictTrial(), multipliers_));
    UpdateRows();
    return true;
  }

  // A verdict must not rest on the estimate. So the evidence is taken anew, for the nearest
  // multipliers whose product the adjoint solves have given.
  void KeepToExactEvidence() {
    const bool seems_optimal = IsEvidenceThin();
    const Plan exact{plan_.step, estimate_->NearestExact(multipliers_)};
    const Adjoints& adjoints = estimate_->adjoints();
    AssessDesign(*model_, domain_, kept_.x, exact, evidence_);
    evidence_.relative_residual = scaling_.RelativeResidual(
        {kept_.x, gradient() + adjoints.Product(exact.multipliers),
         gradient().cwiseAbs() + adjoints.Terms(exact.multipliers), Level()});
    if (measure_.Of(evidence_) <= tolerance_) multipliers_ = exact.multipliers;
    awaits_product_ = seems_optimal && !IsEvidenceThin();
  }

  // The weights were chosen before the newest multipliers were known. Another design, however near,
  // gets the product for those.
  bool Confirm() {
    if (!awaits_product_ || plan_.restores || confirmations_ == secant::kMostConfirmations) {
      return false;
    }
    ++confirmations_;
    is_probe_ = true;
    remark_ = "probe, for an adjoint solve with the newest multipliers";
    if (MaxNorm(plan_.step) < secant::kConfirmationLength) {
      plan_.step = domain_.Perturbation(kept_.x, secant::kConfirmationLength, confirmations_);
    }
    return Propose();
  }

  // --- Planning

  // False if the plan's step is no step at all.
  bool Propose() {
    domain_.Move(kept_.x, plan_.step, 1, trial_.x);
    return trial_.x != kept_.x;
  }

  // Plans a step, and proposes its trial.
  bool PlanTrial() {
    StepRequest request{.interruption = interruption_,
                        .model = models_.chosen(),
                        .shortfall = rows_.shortfall(),
                        .box = region_.StepsFrom(domain_, kept_.x, trial_.x),
                        .model_error = model_error_,
                        .multipliers = multipliers_,
                        .centring = centring_.share(),
                        .goal = goal_};
    models_.Confine(request.box);
    plan_ = PlanStep(request);
    if (plan_.restores && goal_ == Goal::kObjective &&
        ShareOfViolationLeft() > sqp::kSlowRestoration) {
      request.goal = goal_ = Goal::kLimitsFirst;
      plan_ = PlanStep(request);
    }
    if (!plan_.step.allFinite() || !plan_.multipliers.allFinite()) {
      plan_ = {Vector::Zero(kept_.x.size()), Vector::Zero(kept_.g.size()), plan_.restores};
    }
    multipliers_ = plan_.multipliers;
    if (!plan_.restores) goal_ = Goal::kObjective;
    penalty_ = PenaltyFor(plan_, *model_);
    return Propose();
  }

  double ShareOfViolationLeft() const {
    return rows_.shortfall().SizeAt(models_.chosen().ValuesAt(plan_.step).g) / Violation();
  }

  bool IsRestorationAtRest() const {
    return IsViolationStationary() &&
           1 - ShareOfViolationLeft() <= sqp::kLeastRestoration * std::min(1.0, region_.radius());
  }

  // --- Recovery. Each remedy returns whether it has proposed a trial.

  // No step helps. Tries the remedies in turn, and then stops.
  void Recover() {
    patience_.Renew();
    const bool is_feasible = rows_.IsFeasible(kept_.g);
    if (is_feasible && IsOptimalToPrecision()) {
      stop_ = VerdictWhenStuck(is_feasible);
      return;
    }
    if (Confirm() || LeavePowers()) return;
    // Where the violation is stationary it may be at a saddle, as symmetric starts often are.
    const bool has_trial =
        plan_.restores ? ReweighRows() || Probe((probes() + 1) * sqp::kFirstRadius)
        : is_feasible  ? DropCurvature() || (IsWorthAProbe() && Probe(kProbeLength))
                       : DropCurvature() || MeetLimitsAlone();
    if (has_trial) return;
    stop_ = VerdictWhenStuck(is_feasible);
    stop_->hands_over = estimate_.has_value();
  }

  // The responses may not go as powers after all.
  bool LeavePowers() {
    if (!models_.GiveUpPowers()) return false;
    region_.set_radius(std::max(region_.radius(), kProbeLength));
    return PlanTrial();
  }

  // The learnt curvature may be to blame, unless dropping it led nowhere the last time.
  bool DropCurvature() {
    if (is_at_start() || optimality_ > dropped_at_ / sqp::kWorthAnotherTry ||
        optimality_ < sqp::kFarFromConverged * tolerance_) {
      return false;
    }
    dropped_at_ = optimality_;
    model_->Forget();
    model_error_.setZero();
    region_.set_radius(kProbeLength);
    remark_ = "recovery: the learnt curvature is dropped";
    return PlanTrial();
  }

  // Scales from far back make some violations look too small to be worth a step.
  bool ReweighRows() {
    if (IsViolationStationary() || restorations_ == sqp::kMostRestorations) return false;
    ++restorations_;
    rows_.ForgetScales();
    UpdateRows();
    model_->Forget();
    scaling_.Forget();
    region_.set_radius(kProbeLength);
    remark_ = "recovery: the constraints are weighed anew";
    return PlanTrial();
  }

  // With inexact derivatives, each step along the equalities misses them anew.
  bool MeetLimitsAlone() {
    if (restorations_ == sqp::kMostRestorations) return false;
    ++restorations_;
    goal_ = Goal::kLimitsAlone;
    region_.set_radius(std::max(region_.radius(), sqp::kExactGrowth * Violation()));
    remark_ = "recovery: a step that only meets the limits";
    return PlanTrial();
  }

  bool Probe(double length) {
    if (probes() == kMostProbes) return false;
    region_.set_radius(length);
    plan_.step = BeginProbe(length);
    return Propose();
  }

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

}  // namespace

Index MostHessianDoubles(Index variables, Index constraints) {
  // A constraint takes up to two rows.
  return PartitionedCurvature::MostDoubles(variables, 2 * constraints);
}

std::unique_ptr<ScaledSearch> MakeModelSearch(const StandardProblem& problem) {
  return std::make_unique<ModelSearch>(problem);
}

}  // namespace zetaopt
