// What the model search learns from a kept design, and how it judges that design.

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/methods/model/assessment.h"
#include "core/methods/model/model_search.h"

namespace zetaopt {

SparseRows ModelSearch::JacobianOf(const Gradients& gradients) const {
  if (gradients.jacobian != nullptr) return *gradients.jacobian;
  if (weights_.size() == 0) return {0, kept_.x.size()};
  return Matrix(gradients.products[0].transpose()).sparseView(0, 0);
}

ModelSearch::Secant ModelSearch::MoveModel(const VectorView& objective, SparseRows& jacobian) {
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

void ModelSearch::MoveMeasure(const Secant& secant) {
  const double length = MaxNorm(secant.step);
  measure_.MoveTo(kept_.f, gradient().lpNorm<1>(),
                  length > 0 ? secant.change.lpNorm<1>() / length : 0, length);
}

void ModelSearch::UpdateRows() {
  rows_.UpdateScales(*model_, plan_.restores);
  if (estimate_) rows_.CapTolerances(estimate_->CredibleSizes());
  rows_.UpdateMargins(multipliers_, tolerance_, measure_.objective_scale());
}

Weighting ModelSearch::Minimized() const {
  if (!plan_.restores) return {1, multipliers_};
  const Shortfall& shortfall = rows_.shortfall();
  return {0, shortfall.Of(kept_.g).cwiseQuotient(shortfall.scales.cwiseAbs2())};
}

Vector ModelSearch::TermsForScales() const {
  const Shortfall& shortfall = rows_.shortfall();
  const double dearest = MaxNorm(multipliers_.cwiseProduct(shortfall.scales));
  const double weight = plan_.restores ? Violation() : std::max(dearest, penalty_.common_price);
  return TermsOf(Minimized(), model_->slopes()) +
         weight * EqualityTerms(model_->slopes(), shortfall);
}

bool ModelSearch::LearnScales(const Slopes& before, Secant& secant) {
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

void ModelSearch::AdoptScales(Secant& secant) {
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

Progress ModelSearch::Assess(bool is_rescaled) {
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

}  // namespace zetaopt
