// The state that all the methods have: a kept design, and a trial that steps from it.

#ifndef ZETAOPT_CORE_METHODS_PARTS_SEARCH_BASE_H_
#define ZETAOPT_CORE_METHODS_PARTS_SEARCH_BASE_H_

#include <optional>
#include <string>
#include <utility>

#include "core/methods/parts/optimality.h"
#include "core/methods/search.h"

namespace zetaopt {

// A design with its values.
struct Point {
  Vector x;
  double f = 0;
  Vector g;

  void Transfer(Archive& archive) { archive(x, f, g); }
};

class SearchBase : public Search {
 public:
  const Vector& trial() const final { return trial_.x; }
  WeightSets weights() const override { return weights_; }
  const Vector& multipliers() const final { return multipliers_; }
  const Vector& row_scales() const override { return no_scales_; }
  const std::optional<Stop>& stop() const final { return stop_; }

  std::string TakeRemark() override { return std::exchange(remark_, {}); }

  void TakeFailure(double fraction) override {
    has_failed_ = true;
    Shorten(fraction);
  }

  void Transfer(Archive& archive) override {
    archive(kept_, trial_, has_kept_, weights_, multipliers_, stop_, has_failed_, futile_steps_,
            sound_steps_);
  }

 protected:
  explicit SearchBase(const StandardProblem& problem)
      : crew_(*problem.crew),
        tolerance_(ToleranceOf(problem.options)),
        kept_{.x = LongVector(problem.start)},
        trial_{.x = LongVector(problem.start)} {}

  void RecordTrial(double objective, const VectorView& rows) {
    trial_.f = objective;
    crew_.Assign(trial_.g, rows);
  }

  // Call it before the trial changes. An empty reason keeps the trial.
  Verdict MakeVerdict(bool feasible, std::string reason_to_reject = "") const {
    const bool kept = reason_to_reject.empty();
    return {.kept = kept,
            .reason = std::move(reason_to_reject),
            .feasible = feasible,
            .step = LargestMove()};
  }

  // From the kept design to the trial. A method that has this at hand saves a pass.
  virtual double LargestMove() const { return crew_.MaxNormOf(trial_.x - kept_.x); }

  // Moves to the trial, whose place the design before it takes.
  void KeepTrial() {
    std::swap(kept_, trial_);
    has_kept_ = true;
  }

  // Call it once for each kept step, with the relative gain that it made.
  void NoteGain(double gain) {
    sound_steps_ = has_failed_ ? 0 : sound_steps_ + 1;
    if (gain > kWorthAFailure || sound_steps_ >= kStepsClearOfFailures) {
      futile_steps_ = 0;
    } else if (has_failed_) {
      ++futile_steps_;
    }
    has_failed_ = false;
  }
  // A search that is pressed against a region where the simulation fails would creep along it for
  // ever.
  bool is_hemmed_in() const { return futile_steps_ >= kMostFutileSteps; }

  // J' weights_, in either form. `space` may come to hold it.
  VectorView ProductOf(const Gradients& gradients, Vector& space) const {
    if (gradients.jacobian == nullptr) return gradients.products[0];
    space = gradients.jacobian->transpose() * weights_;
    return space;
  }

  Crew& crew_;
  const double tolerance_;
  Point kept_;
  Point trial_;
  // False until the start's derivatives are in.
  bool has_kept_ = false;
  Vector weights_;
  Vector multipliers_;
  std::optional<Stop> stop_;
  // Not saved, for the run takes it after each call.
  std::string remark_;

 private:
  const Vector no_scales_;
  bool has_failed_ = false;
  int futile_steps_ = 0;
  // Since the last failure.
  int sound_steps_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_SEARCH_BASE_H_
