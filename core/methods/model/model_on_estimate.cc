// The model search in adjoint form, where its Jacobian is an estimate.

#include "core/methods/model/assessment.h"
#include "core/methods/model/model_search.h"

namespace zetaopt {

bool ModelSearch::StaysInside() const {
  if (!estimate_ || estimate_->size().weight_sets() > 1) return false;
  const Index rows = kept_.g.size();
  return rows_.shortfall().inequalities == rows && (kept_.g.array() < 0).all() &&
         kept_count() <= std::min(kept_.x.size(), rows);
}

// By the secant, row i reaches its limit at the share g_i / (g_i - g_i(trial)) of the step.
double ModelSearch::ShareInsideLimits() const {
  const Eigen::ArrayXd shares = kept_.g.array() / (kept_.g - trial_.g).array();
  return std::max(secant::kLeastShareInside, (trial_.g.array() > 0).select(shares, 1).minCoeff());
}

Verdict ModelSearch::Keep(bool feasible) {
  if (estimate_ && !has_kept_) {
    estimate_->ChooseFirstWeights(trial_.g);
  } else if (estimate_) {
    const Shortfall& shortfall = rows_.shortfall();
    const Vector of_violation = shortfall.Of(trial_.g).cwiseQuotient(shortfall.scales.cwiseAbs2());
    estimate_->ChooseWeights(plan_.restores && !feasible ? of_violation : multipliers_,
                             domain_.StepBetween(kept_.x, trial_.x), kept_.g, trial_.g);
  }
  return MakeVerdict(feasible);
}

JacobianEstimate::Trial ModelSearch::PredictTrial() const {
  const Vector step = domain_.StepBetween(kept_.x, trial_.x);
  const Approximation& model = models_.chosen();
  return {step,
          {kept_.g, model.slopes().jacobian},
          {model.ValuesAt(step).g, model.SlopesAt(step).jacobian},
          trial_.g};
}

SparseRows ModelSearch::EstimateJacobian(const Gradients& gradients) {
  if (!has_kept_) return estimate_->AtStart(trial_.g, gradients.products, domain_.scale());
  const JacobianEstimate::Jacobians found =
      estimate_->AfterKept(PredictTrial(), gradients.products, domain_.scale());
  model_->Revise(found.before);
  return found.after;
}

bool ModelSearch::ReviseEstimate(const Vector& step, double ratio) {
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

void ModelSearch::KeepToExactEvidence() {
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

bool ModelSearch::Confirm() {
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

}  // namespace zetaopt
