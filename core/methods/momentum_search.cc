#include "core/methods/momentum_search.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/methods/barrier/barrier_search.h"
#include "core/methods/parts/domain.h"
#include "core/methods/parts/root_barrier.h"
#include "core/methods/parts/search_base.h"
#include "core/methods/parts/stops.h"
#include "core/methods/parts/zeta_direction.h"

namespace zetaopt {
namespace {

class MomentumSearch final : public SearchBase {
 public:
  explicit MomentumSearch(const StandardProblem& problem)
      : SearchBase(problem),
        domain_(problem),
        first_step_(problem.options.step),
        zeta_(problem.options.zeta.value_or(kDefaultZeta)),
        restorer_(MakeBarrierSearch(problem)),
        barrier_(crew_) {}

  Verdict TakeValues(double objective, const VectorView& rows) override {
    RecordTrial(objective, rows);
    if (restorer_ && IsInside(rows)) {
      restorer_.reset();
      barrier_.Begin(-trial_.g);
    } else if (restorer_) {
      Verdict verdict = restorer_->TakeValues(objective, rows);
      FollowRestorer();
      return verdict;
    } else if (!barrier_.Admits(trial_.g) || !IsInside(rows)) {
      Verdict verdict = MakeVerdict(false, "it violates a constraint");
      Retreat(0.5);
      return verdict;
    } else {
      barrier_.Observe(kept_.g, trial_.g, MaxNorm(domain_.StepBetween(kept_.x, trial_.x)));
      if (barrier_.is_outgrown()) barrier_.Widen();
    }
    barrier_.Weights(trial_.g, weights_);
    return MakeVerdict(true);
  }

  Progress TakeDerivatives(const Gradients& gradients) override {
    KeepTrial();
    if (restorer_) {
      Progress progress = restorer_->TakeDerivatives(gradients);
      FollowRestorer();
      return progress;
    }
    const Vector a = gradients.objective.cwiseProduct(domain_.scale());
    Vector space;
    const GradientPair pair = Steer(a, ProductOf(gradients, space).cwiseProduct(domain_.scale()));
    multipliers_ = pair.EtaFor(1) * weights_;

    // `trial_` is now the design before the kept one, if there is one.
    const bool is_first = velocity_.size() == 0;
    const double curvature =
        is_first ? 0 : (a - last_a_).lpNorm<1>() / MaxNorm(domain_.StepBetween(trial_.x, kept_.x));
    last_a_ = a;
    measure_.MoveTo(kept_.f, a.lpNorm<1>(), curvature);
    optimality_ = measure_.Of(-multipliers_.dot(kept_.g), residual_);
    if (optimality_ <= tolerance_) {
      stop_ = Converged(optimality_, tolerance_);
    } else if (domain_.IsRunaway(kept_.x)) {
      stop_ = Unbounded();
    } else if (is_first) {
      length_ = first_step_ ? *first_step_ / direction_.cwiseProduct(domain_.scale()).norm()
                            : kFirstStep / MaxNorm(direction_);
      Retreat(1);
    } else if (IsHemmedIn((trial_.f - kept_.f) / measure_.objective_scale())) {
      stop_ = FailsNearby();
    } else if (kept_.f + eta_ * barrier_.Change(trial_.g, kept_.g) > trial_.f) {
      // The step overshot.
      Retreat(0.5);
    } else {
      length_ *= kGrowth;
      velocity_ = (kMomentum * velocity_ + direction_).cwiseProduct(free_);
      Propose(direction_ + kMomentum * velocity_);
    }
    return {.feasible = true,
            .centrality = pair.Centrality(),
            .zeta = zeta_,
            .optimality = optimality_};
  }

  void Shorten(double fraction) override {
    if (restorer_) {
      restorer_->Shorten(fraction);
      return FollowRestorer();
    }
    length_ *= fraction;
    velocity_ *= fraction;
    Propose(domain_.StepBetween(kept_.x, trial_.x) * (fraction / length_));
    if (stop_) stop_ = FailsNearby();
  }

  void Transfer(Archive& archive) override {
    SearchBase::Transfer(archive);
    bool is_restoring = restorer_ != nullptr;
    archive(is_restoring, barrier_, measure_, direction_, velocity_, length_, eta_, last_a_,
            optimality_);
    if (is_restoring) {
      restorer_->Transfer(archive);
    } else {
      restorer_.reset();
    }
  }

 private:
  static constexpr double kDefaultZeta = 0.99;
  // Of eta, in one step. Near a limit |b| soars, and an eta that fell with it would let the path
  // jam.
  static constexpr double kDeepestCut = 0.9;
  static constexpr double kMomentum = 0.9;
  // Scaled, in the max norm; and its growth with each feasible trial.
  static constexpr double kFirstStep = 0.05;
  static constexpr double kGrowth = 1.05;

  // A row may stay at exactly zero if the design does not affect it; the barrier leaves it out.
  bool IsInside(const VectorView& g) const {
    if (!has_kept_) return (g.array() < 0).all();
    return (g.array() < 0 || (g.array() == 0 && kept_.g.array() == 0)).all();
  }

  void FollowRestorer() {
    trial_.x = restorer_->trial();
    weights_ = restorer_->weights();
    stop_ = restorer_->stop();
  }

  // Sets the zeta-direction on the variables that the bounds leave free. Which those are depends on
  // eta, so eta falls until the direction leads somewhere.
  GradientPair Steer(const Vector& a, const Vector& b) {
    constexpr int kMostCuts = 60;
    if (eta_ == 0) eta_ = GradientPair::Euclidean(a, b).EtaFor(zeta_);
    GradientPair pair;
    double eta = 0;
    for (int cuts = 0; cuts < kMostCuts; ++cuts, eta_ /= 2) {
      free_ = domain_.FreeOf(kept_.x, a + eta_ * b);
      pair = GradientPair::Euclidean(a.cwiseProduct(free_), b.cwiseProduct(free_));
      eta = std::clamp(pair.EtaFor(zeta_), kDeepestCut * eta_, eta_);
      direction_ = -(a + eta * b).cwiseProduct(free_).normalized();
      if (direction_.cwiseAbs2().dot(domain_.FreeOf(kept_.x, -direction_)) > 0.5) break;
    }
    eta_ = eta;
    residual_ = (a + pair.EtaFor(1) * b).cwiseAbs().dot(free_);
    return pair;
  }

  // Drops the momentum, and goes on with a shorter step.
  void Retreat(double fraction) {
    length_ *= fraction;
    velocity_ = direction_;
    Propose(direction_);
  }

  void Propose(const Vector& step) {
    constexpr double kShortestStep = 1e-9;
    const double largest = MaxNorm(step.cwiseProduct(domain_.scale()));
    length_ = std::min(length_, domain_.max_move() / largest);
    domain_.Move(kept_.x, step, length_, trial_.x);
    if (largest > 0 && MaxNorm(domain_.StepBetween(kept_.x, trial_.x)) >= kShortestStep) return;
    stop_ =
        Stop{RunStatus::kStalled,
             absl::StrFormat("The steps have shrunk to nothing, with an optimality measure of "
                             "%.2g. This is as close as `momentum` comes at zeta = %.4g; with "
                             "exact gradients, `adaptive` goes further. If the design has hardly "
                             "improved, run the gradient check (`zetaopt check`).",
                             optimality_, zeta_)};
  }

  const Domain domain_;
  const std::optional<double> first_step_;
  const double zeta_;
  // Leads the way until a design is strictly feasible.
  std::unique_ptr<Search> restorer_;
  RootBarrier barrier_;
  OptimalityMeasure measure_;
  // Scaled. The direction has unit length, and the velocity is a fading sum of the directions.
  Vector direction_;
  Vector velocity_;
  double length_ = 0;
  double eta_ = 0;
  Vector last_a_;
  double optimality_ = 1;

  // From Steer(): 1 for each free variable, and the size of the Lagrangian's gradient on them.
  Vector free_;
  double residual_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Search>> MakeMomentumSearch(const StandardProblem& problem) {
  if (problem.equalities > 0) {
    return Invalid(
        "the method `momentum` takes no equality constraints: use the method `adaptive`, ",
        "or give the constraint two limits that lie apart");
  }
  return std::make_unique<MomentumSearch>(problem);
}

}  // namespace zetaopt
