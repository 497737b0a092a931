#include "core/methods/model/step_planner.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace zetaopt {
namespace {

class Planner {
 public:
  Planner(const StepRequest& request, QpSolver& solver)
      : request_(request),
        model_(request.model),
        shortfall_(request.shortfall),
        solver_(solver),
        variables_(request.box.lower.size()),
        radius_(std::max(MaxNorm(request.box.lower), MaxNorm(request.box.upper))) {}

  Plan Run() const {
    const Plan first = Improve({Vector::Zero(variables_), request_.multipliers});
    Plan last = first;
    Vector move;
    for (int count = 1; count < model_.passes() && !last.step.isZero(0); ++count) {
      const Vector before = last.step;
      last = Improve(last);
      if (IsSettled(before, last.step)) break;
      const Vector earlier = std::exchange(move, last.step - before);
      // Two more passes bring a leap back to the limits.
      if (count + 2 < model_.passes() && Leap(earlier, move, last)) move.resize(0);
    }
    // The passes search no line, and on a model that is not convex they need not settle. The first
    // is sure to descend once the box is small enough.
    return GainOf(last) > 0 ? last : first;
  }

 private:
  // Whether a pass from one step to the next may be the last. Where passes are dear, it is enough
  // that it meets the model's limits and has changed the objective little.
  bool IsSettled(const Vector& before, const Vector& step) const {
    if (MaxNorm(step - before) <= sqp::kSettledPass * MaxNorm(step)) return true;
    if (IsSmallProgram(variables_, shortfall_.margins.size())) return false;
    const Responses at = model_.ValuesAt(step);
    Vector allowed = sqp::kLeftOfViolation * MaxNorm(step) * shortfall_.scales;
    allowed.head(shortfall_.inequalities) = shortfall_.margins.head(shortfall_.inequalities);
    return (shortfall_.Of(at.g).array().abs() <= allowed.array()).all() &&
           std::abs(at.f - model_.ValuesAt(before).f) <= sqp::kSettledObjective * std::abs(at.f);
  }

  // Where the convex Hessian overstates the model's curvature, the passes creep along a line, each
  // move a share q of the one before. Then this adds the rest of their series,  move q / (1 - q).
  bool Leap(const Vector& earlier, const Vector& move, Plan& pass) const {
    if (pass.restores || earlier.size() == 0) return false;
    const double share = std::min(move.norm() / earlier.norm(), sqp::kMostCreepShare);
    if (share < sqp::kLeastCreepShare ||
        move.dot(earlier) < sqp::kLeastCreepCosine * move.norm() * earlier.norm()) {
      return false;
    }
    pass.step += share / (1 - share) * move;
    pass.step = pass.step.cwiseMax(request_.box.lower).cwiseMin(request_.box.upper);
    return true;
  }

  // What the model says that a plan gains.
  double GainOf(const Plan& plan) const {
    return PenaltyFor(plan, model_).Gain(model_.values().g, model_.ValuesAt(plan.step), shortfall_);
  }

  // The model about the end of a pass's step, made convex.
  QuadraticProgram Subproblem(const Plan& pass) const {
    const Vector& d = pass.step;
    const Responses values = model_.ValuesAt(d);
    Slopes slopes = model_.SlopesAt(d);
    QuadraticProgram qp{.gradient = std::move(slopes.gradient),
                        .rows = values.g + shortfall_.margins,
                        .inequalities = shortfall_.inequalities,
                        .lower = request_.box.lower - d,
                        .upper = request_.box.upper - d,
                        .gap = request_.centring * std::abs(model_.slopes().gradient.dot(d))};
    qp.guess = pass.multipliers;
    qp.tolerance = d.isZero(0) ? sqp::kFirstPassTolerance : sqp::kPassTolerance;
    qp.gained = std::abs(values.f);
    qp.jacobian.swap(slopes.jacobian);
    qp.hessian = model_.HessianAt({1, pass.multipliers}, d);
    qp.hessian.diagonal.array() += sqp::kTieBreak * MaxNorm(qp.gradient) / radius_;
    return qp;
  }

  Plan Improve(const Plan& pass) const {
    const Vector& d = pass.step;
    QuadraticProgram qp = Subproblem(pass);
    const bool is_flat = qp.hessian.diagonal.isZero(0) && qp.hessian.weights.isZero(0) &&
                         qp.hessian.sparse.nonZeros() == 0;
    if (is_flat) qp.hessian.diagonal.setOnes();

    Plan next;
    QpSolution solution = pass.restores || request_.goal == Goal::kLimitsAlone
                              ? QpSolution()
                              : SolveWithCaution(qp, d);
    if (!solution.arrived) {
      // Asks of each row only what can be had. If that is not enough, asks a little less, to leave
      // the objective some room.
      const Vector closest = LeastViolation(qp, d, Vector());
      const Vector left = LeftAfter(qp, closest);
      next.restores = request_.goal == Goal::kLimitsAlone || IsOutOfReach(qp, left);
      if (next.restores && request_.goal != Goal::kObjective) {
        return {d + LeastViolation(qp, d, left), request_.multipliers, true};
      }
      qp.rows -= next.restores ? LeftAfter(qp, sqp::kShareOfApproach * closest) : left;
      qp.gap = 0;
      solution = solver_.Solve(qp);
    }
    next.step = d + solution.step;
    next.multipliers = (is_flat ? 0 : 1) * solution.multipliers;
    return next;
  }

  // With a further margin for the model's error, so that most trials are feasible. It has not
  // arrived unless it meets the rows.
  QpSolution SolveWithCaution(QuadraticProgram& qp, const Vector& d) const {
    const Vector plain_rows = qp.rows;
    qp.rows += (d.squaredNorm() * request_.model_error)
                   .cwiseMin(sqp::kWidestCaution * MaxNorm(d) * shortfall_.scales);
    QpSolution solution = solver_.Solve(qp);
    solution.arrived &= shortfall_.Size(LeftAfter(qp, solution.step)) <=
                        sqp::kLeftOfViolation * MissedBy(qp) + sqp::kLeftOfRadius * radius_;
    qp.rows = plain_rows;
    return solution;
  }

  double MissedBy(const QuadraticProgram& qp) const {
    return shortfall_.SizeAt(qp.rows - shortfall_.margins);
  }

  Vector LeftAfter(const QuadraticProgram& qp, const Vector& step) const {
    return shortfall_.Of(qp.rows - shortfall_.margins + qp.jacobian * step);
  }

  // False if only rounding, or the margins of rows without room, is `left`.
  bool IsOutOfReach(const QuadraticProgram& qp, const Vector& left) const {
    return shortfall_.Size(left) >
           std::max(sqp::kLeftOfLeastViolation * MissedBy(qp),
                    sqp::kLeftOfUnitStep + 2 * shortfall_.Size(shortfall_.margins));
  }

  // The shortest step to the least squared violation. If the violation that will be `left` is
  // given, the rows' curvature counts too.
  Vector LeastViolation(QuadraticProgram qp, const Vector& d, const Vector& left) const {
    const double reach = sqp::kWidestOverViolation * MissedBy(qp);
    if (reach == 0) return Vector::Zero(variables_);
    qp.gradient.setZero();
    qp.guess.setZero();
    qp.gap = qp.tolerance = 0;
    qp.softness = shortfall_.scales.cwiseAbs2();
    qp.hessian = left.size() == 0 ? Hessian{.diagonal = Vector::Zero(variables_)}
                                  : model_.HessianAt({0, left.cwiseQuotient(qp.softness)}, d);
    qp.hessian.diagonal.array() += sqp::kViolationTieBreak;
    // A box that fits the solution keeps its digits.
    const Vector nearest = Vector::Zero(variables_).cwiseMax(qp.lower).cwiseMin(qp.upper);
    qp.lower = qp.lower.array().max(nearest.array() - reach);
    qp.upper = qp.upper.array().min(nearest.array() + reach);
    return solver_.Solve(qp).step;
  }

  const StepRequest& request_;
  const Approximation& model_;
  const Shortfall& shortfall_;
  QpSolver& solver_;
  const Index variables_;
  const double radius_;
};

}  // namespace

Penalty PenaltyFor(const Plan& plan, const Approximation& model) {
  return plan.restores ? Penalty::Restoring(plan.multipliers.size())
                       : Penalty::Pricing(plan.multipliers, model.slopes().gradient.norm());
}

// Passes that end outside the model's own limits call for a smaller box.
Plan PlanStep(StepRequest request) {
  const double before = request.shortfall.SizeAt(request.model.values().g);
  QpSolver solver(request.interruption);
  for (int attempt = 1;; ++attempt) {
    Plan plan = Planner(request, solver).Run();
    const double after = request.shortfall.SizeAt(request.model.ValuesAt(plan.step).g);
    const double length = MaxNorm(plan.step);
    if (after <= before + sqp::kMostNewViolation * plan.step.norm() ||
        attempt == sqp::kMostAttempts || !(length > sqp::kLeftOfUnitStep)) {
      return plan;
    }
    request.box = {request.box.lower.cwiseMax(-sqp::kRetryShare * length),
                   request.box.upper.cwiseMin(sqp::kRetryShare * length)};
  }
}

}  // namespace zetaopt
