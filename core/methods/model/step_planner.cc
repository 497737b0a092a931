#include "core/methods/model/step_planner.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace zetaopt {
namespace {

class Planner {
 public:
  explicit Planner(const StepRequest& request)
      : request_(request),
        model_(request.model),
        shortfall_(request.shortfall),
        variables_(request.box.lower.size()),
        radius_(std::max(MaxNorm(request.box.lower), MaxNorm(request.box.upper))) {}

  Plan Run() const {
    constexpr double kSettled = 1e-3;
    Pass pass{{.step = Vector::Zero(variables_), .multipliers = request_.multipliers}};
    std::vector<Pass> passes;
    for (int count = 0; count < model_.passes(); ++count) {
      const Pass& next = passes.emplace_back(Improve(pass));
      if (MaxNorm(next.step - pass.step) <= kSettled * MaxNorm(next.step)) break;
      pass = next;
    }
    Pass chosen = Choose(passes);
    chosen.multipliers *= chosen.share;
    return chosen;
  }

 private:
  struct Pass : Plan {
    // A subproblem's multipliers balance the pull of its curvature as well as the objective's.
    // Times this share they do not, which keeps curvature and multipliers from inflating each
    // other.
    double share = 1;
  };

  // What the model says that a step gains, at the prices of `judge`.
  double GainOf(const Vector& step, const Pass& judge) const {
    const Penalty penalty =
        judge.restores ? Penalty::Restoring(judge.multipliers.size())
                       : Penalty::Pricing(judge.multipliers, model_.slopes().gradient.norm());
    return penalty.Gain(model_.values().g, model_.ValuesAt(step), shortfall_);
  }

  // The passes search no line, and on a model that is not convex they need not settle. The first is
  // sure to descend if it is short enough.
  Pass Choose(const std::vector<Pass>& passes) const {
    constexpr int kMostHalvings = 20;
    constexpr double kClearlyMore = 0.1;
    const Pass& first = passes.front();
    const bool has_lost_its_way =
        passes.back().restores && (!first.restores || shortfall_.SizeAt(model_.values().g) == 0);
    Pass best = has_lost_its_way ? first : passes.back();
    double most = GainOf(best.step, best);
    // The first pass is not centred, so it would always look better.
    if (request_.centring > 0 && most > std::max(0.0, GainOf(first.step, best) / 2)) return best;
    for (const Pass& pass : passes) {
      if (const double gain = GainOf(pass.step, best);
          gain > most + kClearlyMore * std::abs(most)) {
        most = gain;
        best.step = pass.step;
      }
    }
    if (most > 0) return best;
    best = first;
    for (int halvings = 0; halvings < kMostHalvings; ++halvings, best.step /= 2) {
      if (GainOf(best.step, best) > 0) return best;
    }
    return first;
  }

  // The model about the end of a pass's step, made convex.
  QuadraticProgram Subproblem(const Pass& pass) const {
    const Vector& d = pass.step;
    Slopes slopes = model_.SlopesAt(d);
    QuadraticProgram qp{.gradient = std::move(slopes.gradient),
                        .rows = model_.ValuesAt(d).g + shortfall_.margins,
                        .inequalities = shortfall_.inequalities,
                        .lower = request_.box.lower - d,
                        .upper = request_.box.upper - d,
                        .gap = request_.centring * std::abs(model_.slopes().gradient.dot(d))};
    qp.jacobian.swap(slopes.jacobian);
    qp.hessian =
        model_.ConvexHessian({1, pass.share * pass.multipliers}, HeldNormals(qp, pass.multipliers));
    // Settles the step in directions that neither gradient nor curvature does.
    constexpr double kTieBreak = 1e-6;
    qp.hessian.diagonal.array() += kTieBreak * MaxNorm(qp.gradient) / radius_;
    return qp;
  }

  Pass Improve(const Pass& pass) const {
    const Vector& d = pass.step;
    QuadraticProgram qp = Subproblem(pass);
    const bool is_flat = qp.hessian.diagonal.isZero(0) && qp.hessian.weights.isZero(0);
    if (is_flat) qp.hessian.diagonal.setOnes();

    Pass next;
    QpSolution solution = pass.restores ? QpSolution() : SolveWithCaution(qp, d);
    if (!solution.arrived) {
      // Asks of each row only what can be had. If that is not enough, asks a little less, to leave
      // the objective some room.
      constexpr double kAsked = 0.8;
      const Vector closest = LeastViolation(qp, Vector());
      const Vector left = LeftAfter(qp, closest);
      next.restores = IsOutOfReach(qp, left);
      if (next.restores && !request_.serves_objective) {
        return {{d + LeastViolation(qp, left), request_.multipliers, true}};
      }
      qp.rows -= next.restores ? LeftAfter(qp, kAsked * closest) : left;
      qp.gap = 0;
      solution = SolveQuadraticProgram(qp, request_.interruption);
    }
    next.step = d + solution.step;
    next.multipliers = (is_flat ? 0 : 1) * solution.multipliers;
    const double pull = (qp.gradient + qp.hessian * solution.step).norm();
    const double usual = 2 * std::max(qp.gradient.norm(), model_.slopes().gradient.norm());
    if (pull > usual) next.share = usual / pull;
    return next;
  }

  // With a further margin for the model's error, so that most trials are feasible. It has not
  // arrived unless it meets the rows.
  QpSolution SolveWithCaution(QuadraticProgram& qp, const Vector& d) const {
    constexpr double kWidestShareOfStep = 0.02;
    // What the subproblem's rounding may leave: shares of the violation, and of the box.
    constexpr double kLeftOfViolation = 1e-6;
    constexpr double kLeftOfRadius = 1e-12;
    const Vector plain_rows = qp.rows;
    qp.rows += (d.squaredNorm() * request_.doubt)
                   .cwiseMin(kWidestShareOfStep * MaxNorm(d) * shortfall_.scales);
    QpSolution solution = SolveQuadraticProgram(qp, request_.interruption);
    solution.arrived &= shortfall_.Size(LeftAfter(qp, solution.step)) <=
                        kLeftOfViolation * MissedBy(qp) + kLeftOfRadius * radius_;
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
    constexpr double kRelativeRounding = 1e-4;
    constexpr double kAbsoluteRounding = 1e-9;
    return shortfall_.Size(left) >
           std::max(kRelativeRounding * MissedBy(qp),
                    kAbsoluteRounding + 2 * shortfall_.Size(shortfall_.margins));
  }

  // The shortest step to the least squared violation. If the violation that will be `left` is
  // given, the rows' curvature counts too.
  Vector LeastViolation(QuadraticProgram qp, const Vector& left) const {
    constexpr double kTieBreak = 1e-10;
    constexpr double kLongestOverViolation = 1e4;
    const double reach = kLongestOverViolation * MissedBy(qp);
    if (reach == 0) return Vector::Zero(variables_);
    qp.gradient.setZero();
    qp.gap = 0;
    qp.softness = shortfall_.scales.cwiseAbs2();
    qp.hessian = left.size() == 0 ? Hessian{.diagonal = Vector::Zero(variables_)}
                                  : model_.ConvexHessian({0, left.cwiseQuotient(qp.softness)},
                                                         SparseRows(0, variables_));
    qp.hessian.diagonal.array() += kTieBreak;
    // A box that fits the solution keeps its digits.
    const Vector nearest = Vector::Zero(variables_).cwiseMax(qp.lower).cwiseMin(qp.upper);
    qp.lower = qp.lower.array().max(nearest.array() - reach);
    qp.upper = qp.upper.array().min(nearest.array() + reach);
    return SolveQuadraticProgram(qp, request_.interruption).step;
  }

  // Unit normals of the rows and bounds that seem active.
  SparseRows HeldNormals(const QuadraticProgram& qp, const Vector& multipliers) const {
    constexpr double kActive = 1e-4;
    const Index rows = qp.rows.size();
    const double pull = qp.gradient.norm();
    SparseRows held(rows + variables_, variables_);
    for (Index i = 0; i < rows; ++i) {
      held.startVec(i);
      const double norm = qp.jacobian.row(i).norm();
      if (norm == 0 || (i < qp.inequalities && multipliers[i] * norm <= kActive * pull)) continue;
      for (SparseRows::InnerIterator entry(qp.jacobian, i); entry; ++entry) {
        held.insertBack(i, entry.col()) = entry.value() / norm;
      }
    }
    for (Index j = 0; j < variables_; ++j) {
      held.startVec(rows + j);
      if (std::min(-qp.lower[j], qp.upper[j]) < kActive * radius_) held.insertBack(rows + j, j) = 1;
    }
    held.finalize();
    return held;
  }

  const StepRequest& request_;
  const LocalModel& model_;
  const Shortfall& shortfall_;
  const Index variables_;
  const double radius_;
};

}  // namespace

// Passes that end outside the model's own limits call for a smaller box.
Plan PlanStep(StepRequest request) {
  constexpr int kMostAttempts = 5;
  constexpr double kShareOfStep = 0.01;
  constexpr double kShrinking = 0.4;
  constexpr double kShortest = 1e-9;
  const double before = request.shortfall.SizeAt(request.model.values().g);
  for (int attempt = 1;; ++attempt) {
    Plan plan = Planner(request).Run();
    const double after = request.shortfall.SizeAt(request.model.ValuesAt(plan.step).g);
    const double length = MaxNorm(plan.step);
    if (after <= before + kShareOfStep * plan.step.norm() || attempt == kMostAttempts ||
        !(length > kShortest)) {
      return plan;
    }
    request.box = {request.box.lower.cwiseMax(-kShrinking * length),
                   request.box.upper.cwiseMin(kShrinking * length)};
  }
}

}  // namespace zetaopt
