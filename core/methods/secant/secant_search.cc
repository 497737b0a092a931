#include "core/methods/secant/secant_search.h"

#include <cmath>
#include <utility>

#include "core/methods/model/model_search.h"
#include "core/methods/secant/estimate_size.h"
#include "core/methods/secant/retreat.h"
#include "core/methods/verdict_check.h"

namespace zetaopt {
namespace {

EstimateSize EstimateSizeOf(const StandardProblem& problem) {
  return {problem.variables(), problem.rows(), problem.most_weight_sets};
}

class SecantSearch final : public Search {
 public:
  explicit SecantSearch(const StandardProblem& problem)
      : size_(EstimateSizeOf(problem)),
        inequalities_(problem.inequalities),
        max_move_(problem.options.max_move.value_or(kInfinity)),
        search_(WithVerdictCheck(MakeModelSearch, problem)) {}

  const Vector& trial() const override { return detour_ ? *detour_ : search_->trial(); }
  WeightSets weights() const override { return search_->weights(); }
  const Vector& multipliers() const override { return search_->multipliers(); }
  const Vector& row_scales() const override { return search_->row_scales(); }
  const std::optional<Stop>& stop() const override { return stop_; }

  std::string TakeRemark() override { return std::exchange(remark_, {}); }

  Verdict TakeValues(double objective, const VectorView& rows) override {
    latest_ = {trial(), objective, rows};
    if (inequalities_ == size_.rows) retreat_.Note(latest_);
    if (detour_) return TakeDetour();
    ++trials_;
    ++idle_trials_;
    Verdict verdict = search_->TakeValues(objective, rows);
    if (verdict.kept) return verdict;
    CountCrowd();
    Follow();
    return verdict;
  }

  Progress TakeDerivatives(const Gradients& gradients) override {
    NoteSolvedRows();
    const Progress progress = search_->TakeDerivatives(gradients);
    kept_ = latest_.x;
    unsolved_ = (Violations().array() > 0).select(0, unsolved_);
    NoteProgress(progress);
    Follow();
    return progress;
  }

  void TakeFailure(double fraction) override {
    if (detour_) return EndDetour();
    search_->TakeFailure(fraction);
    stop_ = search_->stop();
  }

  void Shorten(double fraction) override {
    if (detour_) return EndDetour();
    search_->Shorten(fraction);
    stop_ = search_->stop();
  }

  void Transfer(Archive& archive) override {
    archive(*search_, retreat_, detour_, latest_, kept_, stop_, trials_, idle_trials_,
            crowded_trials_, unsolved_, least_violation_, least_penalty_, least_optimality_);
  }

 private:
  // Call it whenever the search has a new trial or has stopped.
  void Follow() {
    remark_ = search_->TakeRemark();
    const std::optional<Stop>& stop = search_->stop();
    if (stop && !stop->hands_over) {
      stop_ = stop;
    } else if (HandsOver()) {
      // The barrier needs a design inside the limits to go on from.
      if (!BeginDetour()) EndDetour();
    } else if (remark_.empty() && retreat_.is_due()) {
      BeginDetour();
    }
  }

  // --- Retreating

  bool BeginDetour() {
    detour_ = retreat_.Take();
    const auto is_near = [&](const Vector& x) { return MaxNorm(*detour_ - x) <= max_move_; };
    if (!detour_ || !is_near(kept_) || !is_near(latest_.x) || !is_near(search_->trial())) {
      detour_.reset();
      return false;
    }
    remark_ = "retreat towards a feasible design";
    return true;
  }

  Verdict TakeDetour() {
    const bool feasible = latest_.g.maxCoeff() <= 0;
    if (!feasible) retreat_.Widen();
    EndDetour();
    return {.reason = feasible ? "it needs no derivatives" : "it violates a constraint",
            .feasible = feasible,
            .step = MaxNorm(latest_.x - kept_)};
  }

  void EndDetour() {
    detour_.reset();
    remark_.clear();
    if (!HandsOver()) return;
    stop_ = Stop{.message = IsCrowded() ? "too many constraints are active for the adjoint solves"
                                        : "the estimate of the Jacobian leads no further",
                 .hands_over = true};
  }

  // --- Handing over

  bool IsCrowded() const { return secant::kTrialsPerCrowd * crowded_trials_ >= trials_; }

  bool HandsOver() const {
    return search_->stop() || idle_trials_ > secant::kMostIdleTrials || IsCrowded();
  }

  Vector Violations() const {
    Vector violations = latest_.g.cwiseAbs();
    violations.head(inequalities_) = latest_.g.head(inequalities_).cwiseMax(0);
    return violations;
  }

  void NoteSolvedRows() {
    const WeightSets sets = weights();
    unsolved_.setOnes(size_.rows);
    for (Index k = 0; k < sets.cols(); ++k) {
      if ((sets.col(k).array() != 0).count() > 1) continue;
      unsolved_ = (sets.col(k).array() != 0).select(0, unsolved_);
    }
  }

  // At a rejected trial.
  void CountCrowd() {
    if (size_.has_few_variables() || unsolved_.size() == 0) return;
    const double violated = (Violations().array() > 0).select(unsolved_, 0).sum();
    if (violated > secant::kLeastCrowd && violated > secant::kCrowdPerSolve * size_.weight_sets()) {
      ++crowded_trials_;
    }
  }

  // A design without an optimality measure is one of a restoration.
  void NoteProgress(const Progress& progress) {
    const auto note = [&](double value, double least_fall, double& least) {
      if (!(value + least_fall < least)) return;
      least = value;
      idle_trials_ = 0;
    };
    const Vector violations = Violations();
    if (progress.optimality) {
      const double penalty = latest_.f + multipliers().cwiseAbs().dot(violations);
      note(penalty, secant::kLeastGain * std::abs(penalty), least_penalty_);
      note(*progress.optimality, *progress.optimality, least_optimality_);
    } else {
      const Vector& scales = row_scales();
      const double size = (scales.array() > 0).select(violations.cwiseQuotient(scales), 0).norm();
      note(size, secant::kLeastRestoration * size, least_violation_);
    }
  }

  const EstimateSize size_;
  const Index inequalities_;
  const double max_move_;
  const std::unique_ptr<Search> search_;
  Retreat retreat_;
  // A retreat that awaits its values. The search's own trial waits for it.
  std::optional<Vector> detour_;
  Point latest_;
  Vector kept_;
  std::optional<Stop> stop_;
  // Not saved, for the run takes it after each call.
  std::string remark_;

  int64_t trials_ = 0;
  int idle_trials_ = 0;
  int crowded_trials_ = 0;
  // 0 for each row that the kept design violates already, or had a solve of its own for. 1 for the
  // others, whose violation at a trial is the estimate's fault.
  Vector unsolved_;
  // At the last progress in each.
  double least_violation_ = kInfinity;
  double least_penalty_ = kInfinity;
  double least_optimality_ = kInfinity;
};

}  // namespace

bool IsEstimated(const StandardProblem& problem) {
  return problem.form == DerivativeForm::kAdjoint && !problem.is_handed_over &&
         EstimateSizeOf(problem).IsWorthEstimating();
}

std::unique_ptr<Search> MakeSecantSearch(const StandardProblem& problem) {
  return std::make_unique<SecantSearch>(problem);
}

}  // namespace zetaopt
