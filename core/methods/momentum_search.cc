#include "core/methods/momentum_search.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/methods/barrier/barrier_search.h"
#include "core/methods/parts/root_barrier.h"
#include "core/methods/parts/zeta_direction.h"

namespace zetaopt {
namespace {

class MomentumSearch final : public ScaledSearch {
 public:
  explicit MomentumSearch(const StandardProblem& problem)
      : ScaledSearch(problem),
        first_step_(problem.options.step),
        zeta_(problem.options.zeta.value_or(kDefaultZeta)),
        restorer_(MakeBarrierSearch(problem)),
        barrier_(crew_),
        a_(Vector::Zero(problem.variables())) {}

  const Vector& gradient() const override { return a_; }
  const Vector& row_scales() const override {
    return restorer_ ? restorer_->row_scales() : ScaledSearch::row_scales();
  }

  Verdict TakeValues(double objective, const VectorView& rows) override {
    RecordTrial(objective, rows);
    if (restorer_ && IsInside(rows)) {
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
    // The restorer stays until now, to back off if the derivatives of the first feasible design
    // fail.
    const bool is_first = restorer_ && IsInside(trial_.g);
    MoveToTrial();
    if (is_first) {
      domain_.Rescale((domain_.scale().array() > 0)
                          .select(restorer_->domain().scale().cwiseQuotient(domain_.scale()), 1));
      restorer_.reset();
    } else if (restorer_) {
      Progress progress = restorer_->TakeDerivatives(gradients);
      FollowRestorer();
      return progress;
    }
    Vector space;
    const VectorView b = ProductOf(gradients, space);
    const bool is_rescaled = LearnScales(gradients.objective, b, is_first);
    const GradientPair pair = Steer(a_, b_);
    multipliers_ = pair.EtaFor(1) * weights_;
    const Vector lagrangian = a_ + pair.EtaFor(1) * b_;
    evidence_ = {-multipliers_.dot(kept_.g), lagrangian.cwiseAbs().dot(free_),
                 scaling_.RelativeResidual({kept_.x, lagrangian,
                                            a_.cwiseAbs() + pair.EtaFor(1) * b_.cwiseAbs(),
                                            measure_.objective_scale()})};
    Measure(!is_rescaled);
    const Progress progress{.feasible = true,
                            .centrality = pair.Centrality(),
                            .zeta = zeta_,
                            .optimality = optimality_};
    if (stop_) return progress;

    // `trial_` is now the design before the kept one, if there is one.
    if (!is_first) NoteGain((trial_.f - kept_.f) / measure_.objective_scale());
    if (domain_.IsRunaway(MaxNorm(kept_.x))) {
      stop_ = Unbounded();
    } else if (is_first) {
      length_ = first_step_ ? *first_step_ / direction_.cwiseProduct(domain_.scale()).norm()
                            : kFirstStep / MaxNorm(direction_);
      Retreat(1);
    } else if (is_hemmed_in()) {
      stop_ = FailsNearby();
    } else if (is_rescaled || kept_.f + eta_ * barrier_.Change(trial_.g, kept_.g) > trial_.f) {
      // The step overshot, or the velocity is in other scales.
      Retreat(0.5);
    } else {
      length_ *= kGrowth;
      velocity_ = (kMomentum * velocity_ + direction_).cwiseProduct(free_);
      Propose(direction_ + kMomentum * velocity_);
    }
    return progress;
  }

  void TakeFailure(double fraction) override {
    if (!restorer_) return ScaledSearch::TakeFailure(fraction);
    restorer_->TakeFailure(fraction);
    FollowRestorer();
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
    ScaledSearch::Transfer(archive);
    bool is_restoring = restorer_ != nullptr;
    archive(is_restoring, barrier_, direction_, velocity_, length_, eta_, a_, b_);
    if (is_restoring) {
      restorer_->Transfer(archive);
    } else {
      restorer_.reset();
    }
  }

 private:
  // With momentum the path stays clear of the limits at a zeta nearer to 1 than the paper's 0.98.
  static constexpr double kDefaultZeta = 0.99;
  // Of eta, in one step. Near a limit |b| soars, and an eta that fell with it would let the path
  // jam.
  static constexpr double kDeepestCut = 0.9;
  // The usual value for Nesterov's method.
  static constexpr double kMomentum = 0.9;
  // Scaled, in the max norm; and its growth with each feasible trial.
  static constexpr double kFirstStep = 0.05;
  static constexpr double kGrowth = 1.05;
  // Scaled. Steps that have been halved down to this will not grow again.
  static constexpr double kShortestMomentumStep = 1e-9;

  // A row may stay at exactly zero if the design does not affect it; the barrier leaves it out.
  bool IsInside(const VectorView& g) const {
    if (!has_kept_) return (g.array() < 0).all();
    return (g.array() < 0 || (g.array() == 0 && kept_.g.array() == 0)).all();
  }

  void FollowRestorer() {
    trial_.x = restorer_->trial();
    weights_ = restorer_->weights();
    stop_ = restorer_->stop();
    remark_ = restorer_->TakeRemark();
  }

  // Takes the unscaled gradients at the kept design. Returns whether the scales changed.
  bool LearnScales(const VectorView& a, const VectorView& b, bool is_first) {
    const Vector last_a = std::exchange(a_, a.cwiseProduct(domain_.scale()));
    const Vector last_b = std::exchange(b_, b.cwiseProduct(domain_.scale()));
    bool is_rescaled = false;
    if (is_first) {
      const Vector position = domain_.Scaled(kept_.x);
      is_rescaled = scaling_.Begin(
          kept_.x, RelativeSlopes(kept_.f, a_, position)
                       .cwiseMax(RelativeSlopes(barrier_.Mass(kept_.g), b_, position)));
    } else {
      const Vector step = domain_.StepBetween(trial_.x, kept_.x);
      measure_.MoveTo(kept_.f, a_.lpNorm<1>(), (a_ - last_a).lpNorm<1>() / MaxNorm(step),
                      MaxNorm(step));
      scaling_.Learn(step, a_ - last_a + eta_ * (b_ - last_b), measure_.objective_scale());
      is_rescaled = scaling_.Review({kept_.x, a_ + eta_ * b_, a_.cwiseAbs() + eta_ * b_.cwiseAbs(),
                                     measure_.objective_scale()});
      if (is_rescaled) length_ *= MaxNorm(step.cwiseQuotient(scaling_.factors())) / MaxNorm(step);
    }
    if (is_rescaled) {
      a_.array() *= scaling_.factors().array();
      b_.array() *= scaling_.factors().array();
    }
    if (is_first || is_rescaled) {
      measure_ = {};
      measure_.MoveTo(kept_.f, a_.lpNorm<1>(), 0, 0);
    }
    return is_rescaled;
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
    return pair;
  }

  // Drops the momentum, and goes on with a shorter step.
  void Retreat(double fraction) {
    length_ *= fraction;
    velocity_ = direction_;
    Propose(direction_);
  }

  void Propose(const Vector& step) {
    const double largest = MaxNorm(step.cwiseProduct(domain_.scale()));
    length_ = std::min(length_, domain_.max_move() / largest);
    domain_.Move(kept_.x, step, length_, trial_.x);
    if (largest > 0 && MaxNorm(domain_.StepBetween(kept_.x, trial_.x)) >= kShortestMomentumStep)
      return;
    stop_ =
        Stop{RunStatus::kStalled,
             absl::StrFormat("The steps have shrunk to nothing, with an optimality measure of "
                             "%.2g. This is as close as `momentum` comes at zeta = %.4g; with "
                             "exact gradients, `adaptive` goes further. If the design has hardly "
                             "improved, run the gradient check (`zetaopt check`).",
                             optimality_, zeta_)};
  }

  const std::optional<double> first_step_;
  const double zeta_;
  // Leads the way until a design is strictly feasible.
  std::unique_ptr<ScaledSearch> restorer_;
  RootBarrier barrier_;
  // All scaled. The gradients are at the kept design.
  Vector a_;
  Vector b_;
  // The direction has unit length, and the velocity is a fading sum of the directions.
  Vector direction_;
  Vector velocity_;
  double length_ = 0;
  double eta_ = 0;

  // From Steer(): 1 for each free variable.
  Vector free_;
};

}  // namespace

std::unique_ptr<ScaledSearch> MakeMomentumSearch(const StandardProblem& problem) {
  return std::make_unique<MomentumSearch>(problem);
}

}  // namespace zetaopt
