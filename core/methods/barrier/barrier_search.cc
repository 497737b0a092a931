#include "core/methods/barrier/barrier_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/barrier/eta_rule.h"
#include "core/methods/barrier/lbfgs_metric.h"
#include "core/methods/barrier/line_search.h"
#include "core/methods/barrier/merit.h"
#include "core/methods/barrier/merit_gradient.h"
#include "core/methods/barrier/preconditioner.h"
#include "core/methods/parts/patience.h"

namespace zetaopt {
namespace {

// Minimizes the merit, whose phase is the search's. The weights of a design's one adjoint follow
// from the merit, so a change of the merit that alters them is first due, and is made at the next
// design that is kept.
class BarrierSearch final : public ScaledSearch {
 public:
  explicit BarrierSearch(const StandardProblem& problem)
      : ScaledSearch(problem),
        merit_(problem),
        metric_(problem.variables(), crew_),
        gradient_(domain_, crew_),
        first_law_(Preconditioner::FirstLawFor(problem)),
        preconditioner_(domain_, crew_, kept_.x, gradient_),
        line_(domain_, crew_, kept_.x, gradient_.sum(), trial_.x),
        merit_before_(problem),
        terms_(Vector::Zero(scaling_.is_given() ? 0 : problem.variables())) {}

  const Vector& gradient() const override { return gradient_.a(); }
  const Vector& row_scales() const override { return merit_.scales(); }

  Verdict TakeValues(double objective, const VectorView& rows) override {
    RecordTrial(objective, rows);
    patience_.CountTrial();
    if (!has_kept_ || (is_probe_ && due_ == Change::kRestart)) return Keep();
    if (!merit_.Admits(trial_.g)) {
      has_hit_limit_ = true;
      return Reject("it violates a constraint", merit_.FractionToLimit(kept_.g, trial_.g));
    }
    if (is_probe_) return Keep();
    const double change = merit_.Change(kept_, trial_);
    const double rounding = merit_.restoring() ? 0 : kRoundingUlps * kEpsilon * std::abs(kept_.f);
    if (change < rounding) {
      NoteGain(-change / Level());
      return Keep();
    }
    if (change > -kWildLoss * line_.slope()) NoteWildTrial();
    return Reject("it is no better", line_.FractionToMinimum(change));
  }

  Progress TakeDerivatives(const Gradients& gradients) override {
    const Continuity continuity = std::exchange(continuity_, Continuity::kSame);
    if (std::exchange(is_changing_, false)) due_ = Change::kNone;
    MoveToTrial();
    const MeritGradient::Secant secant =
        gradient_.MoveTo(kept_.x, gradients.objective, ProductOf(gradients, product_), Shares(),
                         continuity == Continuity::kSame ? &line_.step() : nullptr);
    if (continuity == Continuity::kNew) BeginMerit();
    if (continuity == Continuity::kAdjusted) preconditioner_.Move();
    line_.Accept();
    const bool is_rescaled = continuity == Continuity::kSame && Learn(secant);
    if (continuity != Continuity::kSame) MoveMeasure(line_.reach().scaled_step);

    Progress progress = Plan(continuity, is_rescaled);
    has_hit_limit_ = false;
    progress.feasible = merit_.IsFeasible(kept_.g);
    if (progress.feasible && gradient_.slope() == 0) {
      multipliers_.setZero(kept_.g.size());
      progress.optimality = 0;
      stop_ = Converged(0, tolerance_);
    }
    if (stop_) return progress;
    if (progress.feasible && merit_.phase() == Merit::Phase::kMeetingLimits) {
      stop_ = VerdictWhenStuck(true);
    } else if (is_hemmed_in()) {
      stop_ = FailsNearby();
    } else if (domain_.IsRunaway(line_.reach().design)) {
      stop_ = Unbounded();
    } else if (patience_.is_spent() || IsRestorationOver()) {
      RecoverOrStop();
    } else if (!ProposeFirstTrial()) {
      Recover(true);
    }
    return progress;
  }

  void TakeFailure(double fraction) override {
    // The kept design's gradient is that of the merit before the change, which stays due.
    if (std::exchange(is_changing_, false)) {
      merit_ = merit_before_;
      continuity_ = Continuity::kAdjusted;
    }
    ScaledSearch::TakeFailure(fraction);
  }

  void Shorten(double fraction) override {
    line_.Backtrack(fraction);
    if (line_.reach().scaled_step < kShortestStep) stop_ = FailsNearby();
  }

  void Transfer(Archive& archive) override {
    ScaledSearch::Transfer(archive);
    if (archive.has_curvature()) archive(metric_, preconditioner_);
    archive(merit_, gradient_, line_, patience_, curvature_, has_hit_limit_, due_, continuity_,
            is_changing_, restarts_);
    if (is_changing_) archive(merit_before_);
  }

 private:
  // Of the merit.
  enum class Change {
    kNone,
    kAdvance,     // It is as good as minimized: see Advance().
    kRestart,     // Its scales are stale.
    kMeetLimits,  // It gives up the objective, to end on a feasible design.
  };

  // How the merit at the trial relates to that at the kept design.
  enum class Continuity {
    kSame,      // Their gradients make a pair for the metric.
    kAdjusted,  // They do not, but the earlier pairs still hold.
    kNew,       // Nothing that was learnt holds.
  };

  // The size of the merit, to which its gains are relative.
  double Level() const {
    return merit_.restoring() ? merit_.SquaredViolation(kept_.g) : measure_.objective_scale();
  }

  MeritGradient::Shares Shares() const {
    return {.of_a = merit_.restoring() ? 0.0 : 1.0,
            .of_b = merit_.is_pure_barrier() ? merit_.eta() : 1};
  }

  double LargestMove() const override { return line_.reach().step; }

  // --- Judging a trial

  Verdict Reject(const char* reason, double fraction) {
    Verdict verdict = MakeVerdict(merit_.IsFeasible(trial_.g), reason);
    line_.Backtrack(fraction);
    if (patience_.is_spent()) {
      RecoverOrStop();
    } else if (std::abs(line_.slope()) <= barrier::kNegligibleGain * tolerance_ * Level() ||
               line_.reach().scaled_step < kShortestStep) {
      Recover(false);
    }
    return verdict;
  }

  Verdict Keep() {
    if (!has_kept_) {
      merit_.Begin(trial_.g, trial_.g);
    } else {
      if (merit_.LearnScales(kept_.g, trial_.g, line_)) continuity_ = Continuity::kAdjusted;
      if (due_ != Change::kNone || merit_.IsRestored(trial_.g)) ChangeMerit();
    }
    merit_.Weights(trial_.g, weights_);
    return MakeVerdict(merit_.IsFeasible(trial_.g));
  }

  void ChangeMerit() {
    merit_before_ = merit_;
    is_changing_ = true;
    if (due_ == Change::kRestart) {
      merit_.Begin(trial_.g, kept_.g);
      merit_.LearnScales(kept_.g, trial_.g, line_);
    } else if (due_ == Change::kMeetLimits) {
      merit_.MeetLimitsAlone(trial_.g);
    } else {
      Advance();
    }
    const bool is_new = due_ == Change::kRestart || merit_.phase() != merit_before_.phase();
    continuity_ = is_new ? Continuity::kNew : Continuity::kAdjusted;
  }

  void Advance() {
    const bool is_restored = merit_.IsRestored(trial_.g);
    if (!merit_.restoring()) {
      merit_.UpdateMultipliers(trial_.g);
      SetEta(barrier::kDeepestCut * merit_.eta());
    } else if (is_restored || merit_.HasNoRoom(kept_.g)) {
      merit_.StartOptimizing(is_restored ? trial_.g : trial_.g.cwiseMax(kept_.g),
                             gradient_.a().norm());
      if (!merit_.is_pure_barrier()) merit_.set_eta(BalancedEta(trial_.g));
    } else {
      merit_.NarrowMargin();
    }
  }

  // At which the gap equals what a first step could gain, were there no constraints.
  double BalancedEta(const Vector& g) const {
    const double slope = gradient_.slope();
    return merit_.EtaForGap(g, barrier::kFirstRadius * (slope > 0 ? slope : 1));
  }

  void SetEta(double eta) {
    const double least = merit_.EtaForGap(
        kept_.g, barrier::kLeastGapShare * tolerance_ * measure_.objective_scale());
    merit_.set_eta(std::max(eta, std::min(merit_.eta(), least)));
  }

  // --- Learning from a kept design

  void BeginMerit() {
    if (is_at_start() && !scaling_.is_given()) GuessScales();
    scaling_.Forget();
    patience_.Renew();
    line_.set_radius(barrier::kFirstRadius);
    if (merit_.is_pure_barrier()) BeginBarrier();
    // The violation's gradient has no two parts that balance.
    preconditioner_.Begin(merit_.restoring() ? Preconditioner::Law::kUniform : first_law_);
    ClearMetric();
  }

  void ClearMetric() {
    metric_.Clear(preconditioner_.is_active() ? barrier::kPreconditionedPairs
                                              : PairStore::kCapacity);
  }

  void BeginBarrier() {
    merit_.set_eta(
        FirstEta(GradientPair::Euclidean(gradient_.a(), gradient_.b()), BalancedEta(kept_.g)));
    gradient_.Reweigh(Shares());
    gradient_.FindFree(kept_.x);
  }

  void GuessScales() {
    const Vector position = domain_.Scaled(kept_.x);
    const double size_of_b = merit_.restoring() ? 2 * Level() : merit_.BarrierMass(kept_.g);
    const Vector steepness = RelativeSlopes(kept_.f, gradient_.a(), position)
                                 .cwiseMax(RelativeSlopes(size_of_b, gradient_.b(), position));
    if (scaling_.Begin(kept_.x, steepness)) gradient_.Rescale(scaling_.factors());
  }

  void MoveMeasure(double step) {
    if (!merit_.restoring()) measure_.MoveTo(kept_.f, gradient_.slope(), curvature_, step);
  }

  // Whether the kept design's sensitivities are worth their passes over the vectors.
  bool IsReviewDue() const {
    if (scaling_.is_given()) return false;
    return kept_.x.size() <= barrier::kMostVariablesAlwaysReviewed || merit_.restoring() ||
           kept_count() % barrier::kDesignsPerReview == 0 || IsEvidenceThin();
  }

  Scaling::State SensitivityState() {
    const auto [of_a, of_b] = Shares();
    crew_.Assign(terms_, of_a * gradient_.a().cwiseAbs() + of_b * gradient_.b().cwiseAbs());
    return {kept_.x, gradient_.sum(), terms_, Level()};
  }

  // Returns whether the scales changed.
  bool Learn(const MeritGradient::Secant& secant) {
    const double length = line_.reach().scaled_step;
    curvature_ = secant.size / length;
    MoveMeasure(length);
    if (IsReviewDue() && merit_.phase() != Merit::Phase::kMeetingLimits) {
      scaling_.Learn(line_.step(), gradient_.change(), Level());
      if (scaling_.Review(SensitivityState())) {
        AdoptScales();
        return true;
      }
    }
    LearnMetric(secant);
    return false;
  }

  void LearnMetric(const MeritGradient::Secant& secant) {
    if (preconditioner_.is_active()) ReviewLaw();
    if (preconditioner_.is_active()) {
      const double rate = merit_.Gap(kept_.g) / (barrier::kSettlingGapShare * Level());
      metric_.Learn(preconditioner_.Learn(line_.step(), rate < 1 ? rate : 1));
    } else {
      metric_.Learn({line_.step(), gradient_.change(), secant.products});
    }
  }

  void ReviewLaw() {
    // The search was stuck, perhaps for the law's sake: see ProbeForEvidence().
    if (probes() > restarts_) {
      preconditioner_.Begin(Preconditioner::Law::kUniform);
      ClearMetric();
    } else if (IsReviewDue() || kept_count() < barrier::kDesignsPerReview) {
      if (preconditioner_.ReviewLaw(line_.step())) ClearMetric();
    }
  }

  void AdoptScales() {
    const Vector& factors = scaling_.factors();
    const double change = gradient_.change().cwiseAbs().dot(factors);
    const double steepening =
        (terms_.dot(factors) + change) / (terms_.sum() + gradient_.change().lpNorm<1>());
    const double length = MaxNorm(line_.step().cwiseQuotient(factors));
    gradient_.Rescale(factors);
    ClearMetric();
    preconditioner_.Restart();
    patience_.Renew();
    line_.set_radius(std::min(1.0, line_.radius() * length / line_.reach().scaled_step));
    curvature_ *= steepening * line_.reach().scaled_step / length;
    measure_.Rescale(steepening);
    ForgetEvidence();
    MoveMeasure(length);
    if (steepening * barrier::kFlatteningForRestart < 1) due_ = Change::kRestart;
  }

  // --- Planning

  // Judges the kept design, and sets the direction that leaves it.
  Progress Plan(Continuity continuity, bool is_rescaled) {
    const LbfgsMetric::Measures measured = metric_.Measure(
        gradient_.sum(), gradient_.b(), gradient_.free(), preconditioner_.lengths());
    if (merit_.restoring()) {
      PlanRestoration();
      return {};
    }
    infeasibility_ = 1;
    const double share = Shares().of_b;
    const PathPosition position = Assess(measured, is_rescaled);
    if (merit_.is_pure_barrier()) {
      SetEta(NextEta(merit_.eta(), position));
    } else if (due_ != Change::kRestart) {
      const bool is_at_rest = continuity == Continuity::kSame &&
                              position.decrement < barrier::kSettledShare * AtStake(position.gap);
      due_ = is_at_rest ? Change::kAdvance : Change::kNone;
    }
    // The zeta-direction, -H (a + eta b).
    Vector& direction = line_.direction();
    metric_.Descend(gradient_.sum(), gradient_.b(), Shares().of_b - share, direction);
    if (Shares().of_b != share) gradient_.Reweigh(Shares());
    if (metric_.empty() && !direction.isZero(0)) direction *= line_.radius() / MaxNorm(direction);
    return {.centrality = position.gradients.Centrality(),
            .zeta = position.gradients.ZetaFor(Shares().of_b),
            .optimality = optimality_};
  }

  PathPosition Assess(const LbfgsMetric::Measures& measures, bool is_rescaled) {
    // The products are of the merit's gradient u = a + share b, and of b. Those of a = u - share b
    // follow.
    const auto& [of_u, residual] = measures;
    const double share = Shares().of_b;
    const PathPosition position{
        .gradients = {.aa = of_u.aa - share * (2 * of_u.ab - share * of_u.bb),
                      .ab = of_u.ab - share * of_u.bb,
                      .bb = of_u.bb},
        .decrement = metric_.empty() ? residual * line_.radius() : of_u.aa,
        .gap = merit_.Gap(kept_.g),
        .slope = preconditioner_.law() == Preconditioner::Law::kReciprocal
                     ? std::min(measure_.slope_scale(), preconditioner_.slope())
                     : measure_.slope_scale(),
        .rows = kept_.g.size(),
        .has_hit_limit = has_hit_limit_,
        .is_preconditioned = preconditioner_.is_active()};
    crew_.Assign(multipliers_, share * weights_);
    evidence_ = {position.gap + position.decrement, residual};
    if (IsReviewDue()) evidence_.relative_residual = scaling_.RelativeResidual(SensitivityState());
    Measure(merit_.IsFeasible(kept_.g) && !is_rescaled);
    patience_.Note(kept_.f, tolerance_ * measure_.objective_scale(), optimality_);
    return position;
  }

  // What an update of the augmented Lagrangian could gain. Once the gap is closed, only a miss of
  // the soft rows is worth one.
  double AtStake(double gap) const {
    if (gap >= barrier::kClosedGapShare * tolerance_ * measure_.objective_scale()) return gap;
    return merit_.IsFeasible(kept_.g) ? 0 : merit_.PenaltyCost(kept_.g);
  }

  void PlanRestoration() {
    Vector& direction = line_.direction();
    metric_.Descend(gradient_.sum(), gradient_.b(), 0, direction);
    infeasibility_ = scaling_.is_given() ? 0 : scaling_.ViolationResidual(SensitivityState());
    patience_.Note(std::log(Level()), barrier::kAtRest, kInfinity);
    // Without a metric, Gauss-Newton along the gradient.
    if (metric_.empty() && !direction.isZero(0)) direction *= 2 * Level() / Decrement();
    if (is_at_start()) return PlanFirstProbe();
    if (merit_.AreScalesStale(kept_.g)) {
      due_ = Change::kRestart;
    } else if (due_ == Change::kNone && IsRestorationAtRest() && merit_.can_narrow_margin()) {
      due_ = Change::kAdvance;
    }
  }

  double Decrement() { return -gradient_.sum().dot(line_.direction()); }

  bool IsRestorationAtRest() {
    return infeasibility_ < barrier::kAtRest && Decrement() <= barrier::kAtRest * Level();
  }

  bool IsRestorationOver() {
    return merit_.restoring() && !is_at_start() && !merit_.can_narrow_margin() &&
           IsViolationStationary() && IsRestorationAtRest();
  }

  // The first step of a restoration is kept whatever its values, since they show the rows' scales.
  void PlanFirstProbe() {
    Vector& direction = line_.direction();
    is_probe_ = true;
    if (direction.cwiseProduct(domain_.FreeOf(kept_.x, -direction)).isZero(0)) {
      direction = domain_.Perturbation(kept_.x, kProbeLength, 1);
    }
    direction *= std::max(1.0, kProbeLength / MaxNorm(direction));
  }

  bool ProposeFirstTrial() {
    const bool is_bent = !is_probe_ && preconditioner_.law() == Preconditioner::Law::kReciprocal;
    return line_.Begin(!is_probe_, is_bent);
  }

  // --- Recovery. Each remedy returns whether it has proposed a trial, or stopped the search.

  // No step along the direction helps. `is_fresh` if none has been tried.
  void Recover(bool is_fresh) {
    if (!LowerEta(is_fresh) && !AdvanceInPlace()) RecoverOrStop();
  }

  // The search has stopped getting anywhere.
  void RecoverOrStop() {
    const bool is_feasible = merit_.IsFeasible(kept_.g);
    patience_.Renew();
    switch (merit_.phase()) {
      case Merit::Phase::kRestoring:
        if (RestartRestoration()) return;
        break;
      case Merit::Phase::kBarrier:
      case Merit::Phase::kAugmented:
        if (is_feasible ? ProbeForEvidence() : MeetLimitsAlone()) return;
        break;
      case Merit::Phase::kMeetingLimits:
        break;
    }
    if (!merit_.IsViolationConfirmed(kept_.g)) infeasibility_ = 1;
    stop_ = VerdictWhenStuck(is_feasible);
  }

  // The design may be the merit's very minimum, from which only a lower eta leads on.
  bool LowerEta(bool is_fresh) {
    for (bool is_worth_a_trial = is_fresh; merit_.is_pure_barrier(); is_worth_a_trial = true) {
      const double eta = merit_.eta();
      gradient_.FindFree(kept_.x);
      Plan(Continuity::kSame, false);
      const bool is_cut = merit_.eta() < eta;
      if (stop_ || ((is_worth_a_trial || is_cut) && ProposeFirstTrial())) return true;
      if (!is_cut) break;
    }
    return false;
  }

  // So it may be for the other merits, whose change needs another adjoint.
  bool AdvanceInPlace() {
    if (is_probe_ || !merit_.CanAdvance(kept_.g)) return false;
    if (due_ == Change::kNone) due_ = Change::kAdvance;
    return Nudge();
  }

  // With inexact derivatives, each step along the equalities misses them anew.
  bool MeetLimitsAlone() {
    due_ = Change::kMeetLimits;
    remark_ = "recovery: steps that only meet the limits";
    return Nudge();
  }

  bool Nudge() {
    const double length = merit_.restoring() ? kProbeLength : barrier::kNudgeLength;
    is_probe_ = true;
    line_.direction() = domain_.Perturbation(kept_.x, length, 1);
    line_.set_radius(std::max(line_.radius(), length));
    return ProposeFirstTrial();
  }

  // A violation that looks stationary is believed once it stays so under fresh scales.
  bool RestartRestoration() {
    const bool is_confirmed =
        restarts_ > 0 && IsViolationStationary() && merit_.IsViolationConfirmed(kept_.g);
    if (is_confirmed || restarts_ == barrier::kMostRestarts) return false;
    ++restarts_;
    due_ = Change::kRestart;
    const bool has_trial = Probe();
    remark_ = "restart: the constraints are weighed anew";
    return has_trial;
  }

  // The search goes on from the probe without its preconditioner.
  bool ProbeForEvidence() {
    return !IsOptimalToPrecision() && (IsWorthAProbe() || preconditioner_.is_active()) &&
           probes() < restarts_ + kMostProbes && Probe();
  }

  bool Probe() {
    line_.direction() = BeginProbe(kProbeLength);
    line_.set_radius(kProbeLength);
    return ProposeFirstTrial();
  }

  Merit merit_;
  LbfgsMetric metric_;
  MeritGradient gradient_;
  const Preconditioner::Law first_law_;
  Preconditioner preconditioner_;
  LineSearch line_;
  Patience patience_{barrier::kMostIdleTrials};
  // The change of the objective's slope over a unit step.
  double curvature_ = 0;
  // Since the last kept design.
  bool has_hit_limit_ = false;
  int restarts_ = 0;

  Change due_ = Change::kNone;
  Continuity continuity_ = Continuity::kNew;
  // From a change of the merit until the trial's derivatives are in, which may fail.
  bool is_changing_ = false;
  Merit merit_before_;

  // Scratch space.
  Vector product_;
  Vector terms_;
};

}  // namespace

std::unique_ptr<ScaledSearch> MakeBarrierSearch(const StandardProblem& problem) {
  return std::make_unique<BarrierSearch>(problem);
}

}  // namespace zetaopt
