#include "core/methods/barrier/barrier_search.h"

#include <algorithm>
#include <cmath>

#include "core/methods/barrier/lbfgs_metric.h"
#include "core/methods/barrier/merit.h"
#include "core/methods/barrier/merit_gradient.h"
#include "core/methods/barrier/stride.h"
#include "core/methods/parts/domain.h"
#include "core/methods/parts/patience.h"
#include "core/methods/parts/search_base.h"
#include "core/methods/parts/stops.h"

namespace zetaopt {
namespace {

class BarrierSearch final : public SearchBase {
 public:
  explicit BarrierSearch(const StandardProblem& problem)
      : SearchBase(problem),
        domain_(problem),
        merit_(problem),
        metric_(problem.variables(), crew_),
        gradient_(domain_, crew_),
        stride_(domain_, crew_) {}

  Verdict TakeValues(double objective, const VectorView& rows) override {
    RecordTrial(objective, rows);
    if (!has_kept_) merit_.Begin(trial_.g);
    patience_.CountTrial();
    if (!has_kept_ || (is_probing_ && merit_.Admits(trial_.g))) return Keep();
    const bool is_admitted = merit_.Admits(trial_.g);
    const double change = is_admitted ? merit_.Change(kept_, trial_) : kInfinity;
    const double rounding = merit_.restoring() ? 0 : 10 * kEpsilon * std::abs(kept_.f);
    if (change < rounding) {
      is_hemmed_in_ = IsHemmedIn(-change / MeritScale());
      return Keep();
    }
    Verdict verdict = MakeVerdict(merit_.IsFeasible(trial_.g),
                                  is_admitted ? "it is no better" : "it violates a constraint");
    hit_limit_ |= !is_admitted;
    Backtrack(is_admitted ? FractionToMinimum(change) : FractionToLimit());
    return verdict;
  }

  Progress TakeDerivatives(const Gradients& gradients) override {
    const bool learns = has_kept_ && !merit_changed_;
    KeepTrial();
    ++kept_count_;
    is_probing_ = false;
    const MeritGradient::Secant secant =
        gradient_.MoveTo(kept_.x, gradients.objective, ProductOf(gradients, product_),
                         GradientShares(), learns ? &stride_.step() : nullptr);
    const double length = stride_.reach().scaled_step;
    if (merit_.is_pure_barrier() && merit_.eta() == 0) {
      merit_.set_eta(FirstEta());
      gradient_.Reweigh(GradientShares());
      gradient_.FindFree(kept_.x);
    } else if (learns) {
      metric_.Learn(stride_.step(), gradient_.change(), secant.products);
      curvature_ = secant.size / length;
    }
    radius_ = std::max(has_backtracked_ ? radius_ / 2 : radius_, 2 * length);

    Progress progress = Plan();
    progress.feasible = merit_.IsFeasible(kept_.g);
    has_backtracked_ = hit_limit_ = false;
    if (!stop_ && is_hemmed_in_) stop_ = FailsNearby();
    if (!stop_ && stride_.reach().is_runaway()) stop_ = Unbounded();
    if (stop_) return progress;
    if (patience_.is_spent()) {
      GiveUp();
    } else if (!Aim()) {
      Recover();
    }
    return progress;
  }

  void Shorten(double fraction) override {
    constexpr double kShortestAfterFailures = 1e-9;
    has_backtracked_ = true;
    Propose(fraction * stride_.length());
    if (stride_.reach().scaled_step < kShortestAfterFailures) stop_ = FailsNearby();
  }

  void Transfer(Archive& archive) override {
    SearchBase::Transfer(archive);
    if (archive.has_curvature()) archive(metric_);
    archive(merit_, measure_, gradient_, direction_, stride_, radius_, curvature_, optimality_,
            kept_count_, patience_, has_backtracked_, hit_limit_, is_hemmed_in_, merit_changed_,
            at_rest_, gives_up_, is_probing_, jammed_at_, hold_eta_until_);
  }

 private:
  // Lengths of scaled steps, in the max norm.
  static constexpr double kFirstRadius = 0.1;
  static constexpr double kProbeLength = 1e-3;
  static constexpr double kNudgeLength = 1e-9;
  static constexpr double kShortestStep = 1e-14;
  // The most that eta falls by at once. Faster cuts jam the path against the boundary.
  static constexpr double kDeepestCut = 0.15;
  // A merit is as good as minimized when a step could gain this share of what is at stake.
  static constexpr double kSettledShare = 0.01;
  static constexpr int kMostIdleTrials = 50;

  double MeritScale() const {
    return merit_.restoring() ? merit_.SquaredViolation(kept_.g) : measure_.objective_scale();
  }

  Verdict Keep() {
    if (has_kept_) {
      merit_changed_ = merit_.LearnScales(kept_.g, trial_.g, stride_);
      if (at_rest_ || (merit_.restoring() && merit_.IsRestored(trial_.g))) AdvanceMerit();
    }
    merit_.Weights(trial_.g, weights_);
    return MakeVerdict(merit_.IsFeasible(trial_.g));
  }

  // A change that alters the weights waits for a new design, whose adjoint is still to come.
  void AdvanceMerit() {
    at_rest_ = false;
    merit_changed_ = true;
    if (!merit_.restoring()) {
      merit_.UpdateMultipliers(trial_.g);
      ChangeEta(kDeepestCut * merit_.eta());
    } else if (merit_.IsRestored(trial_.g) || merit_.IsBarelyFeasible(kept_.g)) {
      merit_.StartOptimizing(merit_.IsRestored(trial_.g) ? trial_.g : trial_.g.cwiseMax(kept_.g),
                             gradient_.a().norm());
      metric_.Clear();
      radius_ = kFirstRadius;
      if (!merit_.is_pure_barrier()) merit_.set_eta(merit_.EtaForGap(trial_.g, FirstGain()));
    } else {
      gives_up_ = !merit_.NarrowMargin();
    }
  }

  // What a first step could gain, were there no constraints.
  double FirstGain() const {
    const double slope = gradient_.slope();
    return kFirstRadius * (slope > 0 ? slope : 1);
  }

  // The paper's eta, unless the start is so near the boundary, or so central, that it says little.
  double FirstEta() const {
    constexpr double kFirstZeta = 0.9;
    constexpr double kMostOverBalanced = 10;
    if (gradient_.slope() == 0) return 0;
    const double balanced = merit_.EtaForGap(kept_.g, FirstGain());
    return std::clamp(GradientPair::Euclidean(gradient_.a(), gradient_.b()).EtaFor(kFirstZeta),
                      balanced, kMostOverBalanced * balanced);
  }

  // A gap far below the tolerance would only make the merit harder to minimize.
  void ChangeEta(double eta) {
    constexpr double kLeastGapShare = 0.3;
    const double least =
        merit_.EtaForGap(kept_.g, kLeastGapShare * tolerance_ * measure_.objective_scale());
    merit_.set_eta(std::max(eta, std::min(merit_.eta(), least)));
  }

  // The multiple of b in the merit's gradient.
  double BarrierShare() const { return merit_.is_pure_barrier() ? merit_.eta() : 1; }

  MeritGradient::Shares GradientShares() const {
    return {.of_a = merit_.restoring() ? 0.0 : 1.0, .of_b = BarrierShare()};
  }

  double LargestMove() const override { return stride_.reach().step; }

  void Replan() {
    gradient_.FindFree(kept_.x);
    Plan();
  }

  // Sets the direction that leaves the kept design.
  Progress Plan() {
    const LbfgsMetric::Measures measured =
        metric_.Measure(gradient_.sum(), gradient_.b(), gradient_.free());
    if (!merit_.restoring()) return PlanDescent(measured);
    PlanRestoration();
    return {};
  }

  void PlanRestoration() {
    constexpr double kAtRest = 1e-4;
    metric_.Descend(gradient_.sum(), gradient_.b(), 0, direction_);
    const double violation = merit_.SquaredViolation(kept_.g);
    patience_.Note(std::log(violation), kAtRest, kInfinity);
    if (metric_.empty() && !direction_.isZero(0)) {
      // Gauss-Newton along the gradient.
      direction_ *= -2 * violation / gradient_.sum().dot(direction_);
    }
    if (kept_count_ == 1) return PlanProbe();
    if (gives_up_) stop_ = NoFeasibleDesign();
    at_rest_ = -gradient_.sum().dot(direction_) <= kAtRest * violation;
  }

  // A probe is kept whatever its values: it measures the rows' scales, or gets the adjoint that a
  // change of the merit needs.
  void PlanProbe() {
    const double length = merit_.restoring() ? kProbeLength : kNudgeLength;
    is_probing_ = true;
    if (direction_.cwiseProduct(domain_.FreeOf(kept_.x, -direction_)).isZero(0)) {
      // Any way that the bounds allow.
      direction_ = 1 - 2 * (kept_.x.array() >= domain_.upper().array()).cast<double>();
      direction_ *= length;
    }
    radius_ = std::max(radius_, length);
    direction_ *= std::max(1.0, length / MaxNorm(direction_));
  }

  Progress PlanDescent(const LbfgsMetric::Measures& measures) {
    // The first is of the merit's gradient, a + share b, and of b; the second is of a and b.
    const auto& [measured, residual] = measures;
    const double share = BarrierShare();
    const GradientPair pair{.aa = measured.aa - share * (2 * measured.ab - share * measured.bb),
                            .ab = measured.ab - share * measured.bb,
                            .bb = measured.bb};
    crew_.Assign(multipliers_, share * weights_);
    measure_.MoveTo(kept_.f, gradient_.slope(), curvature_);
    const double decrement = metric_.empty() ? residual * radius_ : measured.aa;
    const double gap = merit_.Gap(kept_.g);
    optimality_ = measure_.Of(gap + decrement, residual);
    patience_.Note(kept_.f, tolerance_ * measure_.objective_scale(), optimality_);
    if (optimality_ <= tolerance_ && merit_.IsFeasible(kept_.g)) {
      stop_ = Converged(optimality_, tolerance_);
    }

    if (merit_.is_pure_barrier()) {
      ChangeEta(NextEta(pair, decrement, gap));
    } else {
      // Once the gap is closed, only a miss of the soft rows is worth an update.
      const bool is_closed = gap < 0.5 * tolerance_ * measure_.objective_scale();
      const double at_stake = !is_closed                   ? gap
                              : merit_.IsFeasible(kept_.g) ? 0
                                                           : merit_.PenaltyCost(kept_.g);
      at_rest_ = !merit_changed_ && decrement < kSettledShare * at_stake;
    }
    metric_.Descend(gradient_.sum(), gradient_.b(), BarrierShare() - share, direction_);
    if (BarrierShare() != share) gradient_.Reweigh(GradientShares());
    if (metric_.empty() && !direction_.isZero(0)) direction_ *= radius_ / MaxNorm(direction_);
    return {.centrality = pair.Centrality(),
            .zeta = pair.ZetaFor(BarrierShare()),
            .optimality = optimality_};
  }

  // The self-adapting zeta: the nearer the design is to the central path, the further along it the
  // next step aims.
  double NextEta(const GradientPair& pair, double decrement, double gap) const {
    constexpr double kCentred = -0.95;
    constexpr double kBoldestZeta = 0.8;
    constexpr double kCautionPerSine = 0.3;
    constexpr double kOutgrownGaps = 3;
    const double eta = merit_.eta();
    // The objective has outgrown the barrier, and the path crawls along the boundary.
    if (hit_limit_ && decrement > kOutgrownGaps * gap) return 2 * eta;
    // With the bounds holding nearly every variable, the angle between the gradients says nothing.
    if (decrement * kept_.g.size() < kSettledShare * gap) return kDeepestCut * eta;
    const double cosine = pair.Centrality().value_or(0);
    if (cosine > kCentred || kept_count_ < hold_eta_until_) return eta;
    const double zeta = kBoldestZeta + kCautionPerSine * std::sqrt(1 - cosine * cosine);
    return std::clamp(pair.EtaFor(zeta), kDeepestCut * eta, eta);
  }

  void Propose(double length) {
    stride_.Take(kept_.x, direction_, length, gradient_.sum(), trial_.x);
  }

  // Proposes the first trial along a new direction. False if there is none.
  bool Aim() {
    const double size = crew_.MaxNormOf(direction_);
    double length = std::min(1.0, radius_ / size);
    if (domain_.max_move() < kInfinity) {
      length = std::min(
          length, domain_.max_move() / crew_.MaxNormOf(direction_.cwiseProduct(domain_.scale())));
    }
    // The bounds may cut off the part of the step that descends.
    for (; length * size > kShortestStep; length /= 2) {
      Propose(length);
      if (stride_.slope() < 0 || (is_probing_ && stride_.reach().scaled_step > 0)) return true;
    }
    return false;
  }

  // Of the parabola through the merit's slope and its `change` over the rejected step.
  double FractionToMinimum(double change) const {
    constexpr double kLeast = 0.1;
    constexpr double kMost = 0.5;
    const double slope = stride_.slope();
    return std::clamp(slope < 0 ? -slope / (2 * (change - slope)) : 0, kLeast, kMost);
  }

  // Half of the way to the first limit, by the secant through the two designs' rows.
  double FractionToLimit() const {
    constexpr double kLeast = 0.01;
    double fraction = 1;
    for (Index i = 0; i < kept_.g.size(); ++i) {
      if (!merit_.is_in_barrier(i) || trial_.g[i] < 0) continue;
      fraction = std::min(fraction, kept_.g[i] / (kept_.g[i] - trial_.g[i]));
    }
    return std::max(fraction / 2, kLeast);
  }

  void Backtrack(double fraction) {
    constexpr double kNegligibleShare = 1e-9;
    const double negligible = kNegligibleShare * tolerance_ * MeritScale();
    has_backtracked_ = true;
    Propose(fraction * stride_.length());
    if (patience_.is_spent()) return GiveUp();
    if (std::abs(stride_.slope()) <= negligible || stride_.reach().scaled_step < kShortestStep)
      Recover();
  }

  // No step along the direction helps. Tries what else there is, and then stops.
  void Recover() {
    // The design may be the merit's very minimum, from which only a lower eta leads on.
    for (bool was_cut = !has_backtracked_; merit_.is_pure_barrier();) {
      const double eta = merit_.eta();
      Replan();
      const bool is_cut = merit_.eta() < eta;
      if (stop_ || ((was_cut || is_cut) && Aim())) return;
      if (!is_cut) break;
      was_cut = true;
    }
    if (!metric_.empty()) {
      metric_.Clear();
      radius_ = std::min(radius_, kProbeLength);
      Replan();
      if (stop_ || Aim()) return;
    }
    if (!merit_.is_pure_barrier() && !is_probing_) {
      at_rest_ = true;
      direction_.setZero();
      PlanProbe();
      if (Aim()) return;
    }
    GiveUp();
  }

  // Rounded values can lure eta down too early, and the path then jams against the boundary far
  // from the optimum. A much larger eta frees it; that is repeated only while it pays.
  bool Unjam() {
    constexpr double kFarFromOptimal = 0.1;
    constexpr double kFreshGap = 1e-2;
    constexpr int kStepsToRecentre = 20;
    const double gain = jammed_at_ - kept_.f;
    if (!merit_.is_pure_barrier() || kept_count_ == 1 ||
        gain < kFreshGap / 10 * measure_.objective_scale())
      return false;
    if (optimality_ < kFarFromOptimal) return false;
    jammed_at_ = kept_.f;
    hold_eta_until_ = kept_count_ + kStepsToRecentre;
    merit_.set_eta(
        std::max(merit_.eta(), merit_.EtaForGap(kept_.g, kFreshGap * measure_.objective_scale())));
    gradient_.Reweigh(GradientShares());
    patience_.Renew();
    metric_.Clear();
    radius_ = kProbeLength;
    Replan();
    return Aim();
  }

  void GiveUp() {
    if (!Unjam()) stop_ = Stuck();
  }

  Stop Stuck() const {
    return merit_.IsFeasible(kept_.g) ? NoDescent(optimality_, tolerance_) : NoFeasibleDesign();
  }

  const Domain domain_;
  Merit merit_;
  LbfgsMetric metric_;
  OptimalityMeasure measure_;
  Patience patience_{kMostIdleTrials};
  MeritGradient gradient_;
  // Scaled.
  Vector direction_;
  Stride stride_;
  double radius_ = kFirstRadius;
  double curvature_ = 0;
  double optimality_ = 1;
  int64_t kept_count_ = 0;
  // Since the last kept design.
  bool has_backtracked_ = false;
  bool hit_limit_ = false;
  bool is_hemmed_in_ = false;
  // Between the last two kept designs, whose gradients then do not make a pair.
  bool merit_changed_ = false;
  // The merit is as good as minimized, and is to advance.
  bool at_rest_ = false;
  bool gives_up_ = false;
  bool is_probing_ = false;
  // The objective at the last Unjam(), and the kept design up to which its eta stays.
  double jammed_at_ = kInfinity;
  int64_t hold_eta_until_ = 0;

  // Scratch space.
  Vector product_;
};

}  // namespace

std::unique_ptr<Search> MakeBarrierSearch(const StandardProblem& problem) {
  return std::make_unique<BarrierSearch>(problem);
}

}  // namespace zetaopt
