#include "core/methods/model/model_search.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/methods/model/assessment.h"
#include "core/methods/model/pricing.h"
#include "core/methods/model/secant_hessian.h"
#include "core/methods/model/step_planner.h"
#include "core/methods/parts/feasibility.h"
#include "core/methods/parts/patience.h"
#include "core/methods/parts/search_base.h"
#include "core/methods/parts/stops.h"

namespace zetaopt {
namespace {

// How many responses of so many variables may each have a full Hessian.
Index MostFullHessians(Index variables) {
  constexpr Index kMostVariables = 100;
  constexpr Index kMostEntries = 1'000'000;
  return variables <= kMostVariables ? kMostEntries / std::max<Index>(1, variables * variables) : 0;
}

std::unique_ptr<LocalModel> ModelFor(const StandardProblem& problem) {
  const Index n = problem.variables();
  const bool is_small = problem.rows() + 1 <= MostFullHessians(n);
  return (is_small ? MakeFullModel : MakeLimitedModel)(n, problem.rows());
}

class ModelSearch final : public SearchBase {
 public:
  explicit ModelSearch(const StandardProblem& problem)
      : SearchBase(problem),
        interruption_(*problem.interruption),
        domain_(problem),
        feasibility_(problem),
        model_(ModelFor(problem)),
        shortfall_{problem.inequalities, Vector::Zero(problem.rows()),
                   Vector::Ones(problem.rows())},
        row_scales_(Vector::Zero(problem.rows())),
        doubt_(Vector::Zero(problem.rows())),
        pricing_(problem.rows()) {
    multipliers_.setZero(problem.rows());
    weights_.setOnes(problem.rows());
  }

  Verdict TakeValues(double objective, const VectorView& rows) override {
    RecordTrial(objective, rows);
    if (!has_kept_) return MakeVerdict(IsFeasible(trial_.g));
    const Vector step = domain_.StepBetween(kept_.x, trial_.x);
    GuessUnknownScales(step);
    const bool feasible = IsFeasible(trial_.g);
    if (is_kick_) return MakeVerdict(feasible);

    patience_.CountTrial();
    const Responses predicted = model_->ValuesAt(step);
    const double expected = GainAt(predicted);
    const double gained = GainAt({trial_.f - kept_.f, trial_.g});
    const double ratio = GainRatio(gained, expected);
    LearnDoubt(trial_.g - predicted.g, step);
    if (IsWorthKeeping(step, gained, ratio)) {
      region_.AfterKept(ratio, MaxNorm(step));
      may_rise_ = ratio > 0;
      is_hemmed_in_ = IsHemmedIn(gained / PenaltyScale());
      return MakeVerdict(feasible);
    }
    Verdict verdict =
        MakeVerdict(feasible, feasible ? "it is no better" : "it violates a constraint");
    region_.AfterRejected(ratio, MaxNorm(step));
    if (!TrustRegion::IsWild(ratio)) model_->Interpolate(step, {trial_.f, trial_.g});
    if (plan_.restores) serves_objective_ = false;
    if (kept_count_ == 1 && IsStartOptimal(step)) return verdict;
    const bool is_exhausted = expected <= Negligible() || region_.radius() < kShortestStep;
    if (is_exhausted || !Replan()) Recover();
    return verdict;
  }

  Progress TakeDerivatives(const Gradients& gradients) override {
    MoveModel(gradients);
    UpdateScales();
    UpdateMargins();
    const bool has_trial = Replan();
    Progress progress =
        plan_.restores ? Progress() : AssessDesign(*model_, domain_, kept_.x, plan_, measure_);
    optimality_ = progress.optimality.value_or(optimality_);
    const bool is_optimal = !plan_.restores && optimality_ <= tolerance_;
    // The margins would have brought the design inside by now, were there room.
    if (is_optimal && feasibility_.Holds(kept_.g, row_scales_, true)) ++near_misses_;
    progress.feasible = IsFeasible(kept_.g);
    if (plan_.restores) {
      patience_.Note(std::log(shortfall_.SizeAt(kept_.g)), kLeastRestoration, kInfinity);
    } else {
      patience_.Note(kept_.f, tolerance_ * measure_.objective_scale(), optimality_);
    }
    if (is_optimal && progress.feasible) {
      stop_ = Converged(optimality_, tolerance_);
    } else if (is_hemmed_in_) {
      stop_ = FailsNearby();
    } else if (domain_.IsRunaway(kept_.x)) {
      stop_ = Unbounded();
    } else if (!has_trial || patience_.is_spent() || IsRestorationStuck()) {
      Recover();
    }
    return progress;
  }

  void Shorten(double fraction) override {
    constexpr double kShortestAfterFailures = 1e-9;
    plan_.step = fraction * domain_.StepBetween(kept_.x, trial_.x);
    region_.set_radius(MaxNorm(plan_.step));
    if (!Propose() || region_.radius() < kShortestAfterFailures) stop_ = FailsNearby();
  }

  void Transfer(Archive& archive) override {
    SearchBase::Transfer(archive);
    if (archive.has_curvature()) archive(*model_);
    archive(region_, shortfall_, measure_, patience_, row_scales_, doubt_, pricing_, plan_,
            previous_, optimality_, forgot_at_, start_curvature_, kept_count_, near_misses_, kicks_,
            is_kick_, may_rise_, is_hemmed_in_, serves_objective_);
  }

 private:
  static constexpr double kShortestStep = 1e-14;
  // The relative fall of the violation that counts as progress.
  static constexpr double kLeastRestoration = 1e-5;
  static constexpr int kMostIdleTrials = 12;

  bool IsFeasible(const Vector& g) const {
    constexpr int kMostNearMisses = 2;
    return feasibility_.Holds(g, row_scales_, near_misses_ > kMostNearMisses);
  }

  double GainAt(const Responses& at) const {
    return pricing_.penalty().Gain(kept_.g, at, shortfall_);
  }

  // Near 1 if both gains are lost in the objective's rounding.
  double GainRatio(double gained, double expected) const {
    constexpr double kRoundingUlps = 10;
    const double rounding =
        pricing_.penalty().objective * kRoundingUlps * kEpsilon * std::abs(kept_.f);
    return (gained + rounding) / (std::max(expected, 0.0) + rounding);
  }

  double PenaltyScale() const {
    return plan_.restores ? shortfall_.SizeAt(kept_.g) : measure_.objective_scale();
  }

  // A gain that is not worth a simulation. While the design is infeasible, almost any is.
  double Negligible() const {
    constexpr double kShareIfFeasible = 1e-3;
    constexpr double kShareIfInfeasible = 1e-8;
    const double share = IsFeasible(kept_.g) ? kShareIfFeasible : kShareIfInfeasible;
    return (plan_.restores ? 1 : share) * tolerance_ * PenaltyScale();
  }

  // A kept trial yields gradients and a rejected one does not, so the test is lenient.
  bool IsWorthKeeping(const Vector& step, double gained, double ratio) const {
    constexpr double kLeastRatio = 1e-4;
    // Prices that are still too low must not let the design run off among infeasible ones.
    if (shortfall_.SizeAt(trial_.g) > shortfall_.SizeAt(kept_.g) + step.norm()) return false;
    if (ratio > kLeastRatio) return true;
    if (IsFeasible(trial_.g) && !IsFeasible(kept_.g) && -gained <= tolerance_ * PenaltyScale())
      return true;
    // A step may give back half of what the one before it gained, as it must along a curved valley.
    return may_rise_ && !plan_.restores && ratio > -1 && gained > GainAt(previous_) / 2;
  }

  void LearnDoubt(const Vector& errors, const Vector& step) {
    constexpr double kShareOfError = 0.25;
    const Index k = shortfall_.inequalities;
    doubt_.head(k) = kShareOfError / step.squaredNorm() * errors.head(k).cwiseAbs();
  }

  // With one row and a weight of one, the adjoint product is the Jacobian.
  SparseRows JacobianOf(const Gradients& gradients) const {
    if (gradients.jacobian != nullptr) return *gradients.jacobian;
    if (weights_.size() == 0) return {0, kept_.x.size()};
    return Matrix(gradients.product.transpose()).sparseView(0, 0);
  }

  void MoveModel(const Gradients& gradients) {
    const Vector step = has_kept_ ? Vector(domain_.StepBetween(kept_.x, trial_.x)) : Vector();
    previous_ = {kept_.f - trial_.f, kept_.g};
    KeepTrial();
    ++kept_count_;
    trial_.x = kept_.x;
    is_kick_ = false;
    Slopes slopes{gradients.objective.cwiseProduct(domain_.scale()),
                  JacobianOf(gradients) * domain_.scale().asDiagonal()};
    const double curvature =
        step.size() == 0
            ? 0
            : (slopes.gradient - model_->slopes().gradient).lpNorm<1>() / MaxNorm(step);
    measure_.MoveTo(kept_.f, slopes.gradient.lpNorm<1>(), curvature);
    model_->MoveTo(step, {kept_.f, kept_.g}, std::move(slopes), multipliers_);
  }

  // For rows that have been screened so far.
  void GuessUnknownScales(const Vector& step) {
    for (Index i = 0; i < row_scales_.size(); ++i) {
      if (row_scales_[i] > 0 || trial_.g[i] == kept_.g[i]) continue;
      shortfall_.scales[i] = row_scales_[i] = std::abs(trial_.g[i] - kept_.g[i]) / step.norm();
    }
  }

  void UpdateScales() {
    constexpr double kRetainedShare = 0.3;
    // A restoration must lower one fixed measure, or it might go round in circles.
    const double retained = plan_.restores ? 1 : kRetainedShare;
    for (Index i = 0; i < row_scales_.size(); ++i) {
      const double norm = model_->slopes().jacobian.row(i).norm();
      if (norm > 0) row_scales_[i] = std::max(norm, retained * row_scales_[i]);
      const double stand_in = kept_.g[i] != 0 ? std::abs(kept_.g[i]) : 1;
      shortfall_.scales[i] = row_scales_[i] > 0 ? row_scales_[i] : stand_in;
    }
  }

  // Aims as far inside the limits as a share of the tolerance pays for.
  void UpdateMargins() {
    constexpr double kShareOfTolerance = 0.1;
    const Index k = shortfall_.inequalities;
    const double price = multipliers_.head(k).dot(row_scales_.head(k));
    const double paid =
        kShareOfTolerance * tolerance_ * (price > 0 ? measure_.objective_scale() / price : 1);
    shortfall_.margins.head(k) =
        std::max(std::min(paid, tolerance_), kShortestStep) * row_scales_.head(k);
  }

  // The first steps keep clear of the limits, as the paper's path does. One that lands on the
  // nearest of them at once often stays in a poor corner.
  double Centring() const {
    constexpr int kCentredSteps = 3;
    constexpr double kFirstCentring = 0.2;
    constexpr double kFading = 0.3;
    return kept_count_ > kCentredSteps ? 0 : kFirstCentring * std::pow(kFading, kept_count_ - 1);
  }

  bool Propose() {
    domain_.Move(kept_.x, plan_.step, 1, trial_.x);
    return trial_.x != kept_.x;
  }

  // Plans a step and proposes its trial. False if that is no step at all.
  bool Replan() {
    constexpr double kSlowRestoration = 0.99;
    StepRequest request{.interruption = interruption_,
                        .model = *model_,
                        .shortfall = shortfall_,
                        .box = region_.StepsFrom(domain_, kept_.x, trial_.x),
                        .doubt = doubt_,
                        .multipliers = multipliers_,
                        .centring = Centring(),
                        .serves_objective = serves_objective_};
    plan_ = PlanStep(request);
    if (plan_.restores && serves_objective_ && ShareOfViolationLeft() > kSlowRestoration) {
      request.serves_objective = serves_objective_ = false;
      plan_ = PlanStep(request);
    }
    if (!plan_.step.allFinite() || !plan_.multipliers.allFinite()) {
      plan_ = {Vector::Zero(kept_.x.size()), Vector::Zero(kept_.g.size()), plan_.restores};
    }
    multipliers_ = plan_.multipliers;
    serves_objective_ |= !plan_.restores;
    pricing_.SetFor(plan_, *model_, shortfall_);
    return Propose();
  }

  double ShareOfViolationLeft() const {
    return shortfall_.SizeAt(model_->ValuesAt(plan_.step).g) / shortfall_.SizeAt(kept_.g);
  }

  // A start at an optimum that no constraint holds has a slope of mere noise, with nothing to
  // compare it to. The rise of the objective over a rejected step gives the curvature, and so a
  // scale.
  bool IsStartOptimal(const Vector& step) {
    const Vector& gradient = model_->slopes().gradient;
    const double curvature = 2 * (trial_.f - kept_.f - gradient.dot(step)) / step.squaredNorm();
    // Two steps of different lengths must agree, which a wrong gradient or a jump would not.
    constexpr double kAgreement = 0.1;
    const bool agrees = std::abs(curvature - start_curvature_) < kAgreement * curvature;
    start_curvature_ = curvature;
    if (!agrees || plan_.restores || !IsFeasible(kept_.g)) return false;
    const double optimality = UnconstrainedOptimality(kept_.f, gradient, curvature);
    if (optimality <= tolerance_) stop_ = Converged(optimality, tolerance_);
    return stop_.has_value();
  }

  bool IsRestorationStuck() const {
    return plan_.restores &&
           1 - ShareOfViolationLeft() <= kLeastRestoration * std::min(1.0, region_.radius());
  }

  // No step helps. Tries what else there is, and then stops.
  void Recover() {
    patience_.Renew();
    if (plan_.restores ? Kick() : StartAfresh()) return;
    stop_ = IsFeasible(kept_.g) ? NoDescent(optimality_, tolerance_) : NoFeasibleDesign();
  }

  // Where the violation is stationary it may be at a saddle, as symmetric starts often are. So this
  // steps off in a direction without symmetry, from the golden-ratio sequence.
  bool Kick() {
    constexpr int kMostKicks = 2;
    if (kicks_ == kMostKicks) return false;
    region_.set_radius(++kicks_ * TrustRegion::kFirstRadius);
    for (Index j = 0; j < plan_.step.size(); ++j) {
      plan_.step[j] =
          region_.radius() * (2 * std::fmod((j + 1) * kicks_ * std::numbers::phi, 1.0) - 1);
      const double to = kept_.x[j] + plan_.step[j] * domain_.scale()[j];
      if (to < domain_.lower()[j] || to > domain_.upper()[j]) plan_.step[j] *= -1;
    }
    return is_kick_ = Propose();
  }

  // The learnt curvature may be to blame, unless the last fresh start led nowhere.
  bool StartAfresh() {
    constexpr double kFreshRadius = 1e-3;
    constexpr double kLeastImprovement = 10;
    constexpr double kNearlyConverged = 100;  // Times the tolerance.
    if (kept_count_ == 1 || optimality_ > forgot_at_ / kLeastImprovement ||
        optimality_ < kNearlyConverged * tolerance_) {
      return false;
    }
    forgot_at_ = optimality_;
    model_->Forget();
    doubt_.setZero();
    region_.set_radius(kFreshRadius);
    return Replan();
  }

  Interruption& interruption_;
  const Domain domain_;
  const Feasibility feasibility_;
  const std::unique_ptr<LocalModel> model_;
  TrustRegion region_;
  Shortfall shortfall_;
  OptimalityMeasure measure_;
  Patience patience_{kMostIdleTrials};
  // Each row's change over a unit step; zero while unknown.
  Vector row_scales_;
  // See StepRequest.
  Vector doubt_;
  Pricing pricing_;
  Plan plan_;
  // The design before the kept one, with its objective relative to that.
  Responses previous_;
  double optimality_ = 1;
  // The optimality measure at the last fresh start.
  double forgot_at_ = kInfinity;
  double start_curvature_ = 0;
  int64_t kept_count_ = 0;
  int near_misses_ = 0;
  int kicks_ = 0;
  bool is_kick_ = false;
  // Whether the last step gained, so that the next may lose.
  bool may_rise_ = false;
  bool is_hemmed_in_ = false;
  bool serves_objective_ = true;
};

}  // namespace

Index MostHessianDoubles(Index variables, Index constraints) {
  const Index most = MostFullHessians(variables);
  if (constraints + 1 > most) return 0;
  // A constraint takes up to two rows.
  return std::min(most, 2 * constraints + 1) * SecantHessian::MostDoubles(variables);
}

std::unique_ptr<Search> MakeModelSearch(const StandardProblem& problem) {
  return std::make_unique<ModelSearch>(problem);
}

}  // namespace zetaopt
