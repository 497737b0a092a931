#include "core/methods/model/quadratic_program.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "core/methods/model/newton_system.h"

namespace zetaopt {
namespace {

using Array = Eigen::ArrayXd;

// The program with its box, objective and rows scaled to about one, and without the rows that no
// step in the box can reach.
struct Normalized {
  struct Row {
    Index original;
    double unit;
  };

  QuadraticProgram program;
  double step_unit;
  double objective_unit = 1;
  std::vector<Row> rows;

  explicit Normalized(const QuadraticProgram& given)
      : step_unit(MaxNorm(given.upper - given.lower) / 2) {
    FindRows(given);
    objective_unit = ObjectiveUnit(given);
    const double to_curvature = step_unit * step_unit / objective_unit;
    program.gradient = given.gradient * (step_unit / objective_unit);
    program.hessian = {given.hessian.diagonal * to_curvature, given.hessian.factors,
                       given.hessian.weights * to_curvature, given.hessian.sparse * to_curvature};
    program.gap = given.gap / objective_unit;
    program.lower = given.lower / step_unit;
    program.upper = given.upper / step_unit;
    const auto count = static_cast<Index>(rows.size());
    program.rows.resize(count);
    program.softness.setZero(count);
    program.jacobian.resize(count, given.lower.size());
    program.jacobian.reserve(given.jacobian.nonZeros());
    for (Index k = 0; k < count; ++k) {
      const auto [i, unit] = rows[k];
      program.inequalities += i < given.inequalities ? 1 : 0;
      program.rows[k] = given.rows[i] / unit;
      if (given.softness.size() > 0)
        program.softness[k] = given.softness[i] / unit * (objective_unit / unit);
      program.jacobian.startVec(k);
      for (SparseRows::InnerIterator entry(given.jacobian, i); entry; ++entry) {
        program.jacobian.insertBack(k, entry.col()) = entry.value() * step_unit / unit;
      }
    }
    program.jacobian.finalize();
  }

  void FindRows(const QuadraticProgram& given) {
    for (Index i = 0; i < given.rows.size(); ++i) {
      double highest = given.rows[i];
      double largest = 0;
      for (SparseRows::InnerIterator entry(given.jacobian, i); entry; ++entry) {
        highest += entry.value() * (entry.value() > 0 ? given.upper : given.lower)[entry.col()];
        largest = std::max(largest, std::abs(entry.value()));
      }
      if (largest > 0 && (i >= given.inequalities || highest >= 0))
        rows.push_back({i, largest * step_unit});
    }
  }

  // The objective's change across the box, to first order unless that is negligible.
  double ObjectiveUnit(const QuadraticProgram& given) const {
    constexpr double kNegligibleSlope = 1e-8;
    const double second_order =
        step_unit * MaxNorm(given.hessian * Vector::Ones(given.lower.size()));
    double change = step_unit * std::max(MaxNorm(given.gradient), kNegligibleSlope * second_order);
    for (const auto [i, unit] : rows) {
      if (given.softness.size() == 0) break;
      const double violation = i < given.inequalities ? given.rows[i] : std::abs(given.rows[i]);
      change = std::max(change, unit * std::max(violation, unit) / given.softness[i]);
    }
    return change > 0 ? change : 1;
  }
};

// Follows the program's central path by Mehrotra's predictor and corrector. Each move is the
// zeta-direction -H (a + eta b) in the primal-dual metric; the predictor, with eta = 0, shows how
// far eta may fall.
class CentralPath {
 public:
  CentralPath(const QuadraticProgram& program, Interruption& interruption)
      : qp_(program),
        n_(program.lower.size()),
        m_(program.rows.size()),
        k_(program.inequalities),
        system_(NewtonSystem::For(program.hessian, program.jacobian, interruption)),
        slacks_(2 * n_ + k_) {
    const Vector inset = (qp_.upper - qp_.lower) / 4;
    step_ = Vector::Zero(n_).cwiseMax(qp_.lower + inset).cwiseMin(qp_.upper - inset);
    const Vector rows = qp_.rows + qp_.jacobian * step_;
    slacks_ << step_ - qp_.lower, qp_.upper - step_, rows.head(k_).cwiseAbs().cwiseMax(1);
    duals_ = std::max(1.0, MaxNorm(qp_.hessian * step_)) / slacks_;
    multipliers_.setZero(m_);
    multipliers_.head(k_) = duals_.tail(k_);
  }

  QpSolution Follow(Interruption& interruption) {
    constexpr int kMostMoves = 80;
    // The multipliers of inconsistent rows grow without bound.
    constexpr double kDiverged = 1e11;
    constexpr double kToBoundary = 0.995;
    constexpr double kShortReach = 0.1;
    // The share of the first residuals that is left.
    double unresolved = 1;
    for (int moves = 0; moves < kMostMoves && !HasArrived(unresolved); ++moves) {
      if (interruption.Poll()) break;
      Factorize();
      const Array products = slacks_ * duals_;
      const Move predictor = MoveFor(-products);
      const double reach = std::min(1.0, Reach(predictor));
      const double predicted =
          ((slacks_ + reach * predictor.slacks) * (duals_ + reach * predictor.duals)).mean();
      const double wanted = products.mean() * std::pow(predicted / products.mean(), 3);
      const double last = qp_.gap / products.size();
      // The predictor's second-order term misleads if it was short, or aimed past the path's end.
      const double trust = wanted <= last ? 0 : reach > kShortReach ? 1 : reach;
      const Move move =
          MoveFor(std::max(wanted, last) - products - trust * predictor.slacks * predictor.duals);
      const double length = std::min(1.0, kToBoundary * Reach(move));
      if (!move.solution.allFinite() || MaxNorm(multipliers_) > kDiverged) break;
      step_ += length * move.solution.head(n_);
      multipliers_ += length * move.solution.tail(m_);
      slacks_ += length * move.slacks;
      duals_ += length * move.duals;
      unresolved *= 1 - length;
    }
    return {step_, multipliers_, HasArrived(unresolved)};
  }

 private:
  struct Move {
    Vector solution;
    Array slacks;
    Array duals;
  };

  bool HasArrived(double unresolved) const {
    constexpr double kRelativeGap = 1e-8;
    constexpr double kLeastProduct = 1e-20;
    constexpr double kMostOverWantedGap = 1.1;
    const double gap = (slacks_ * duals_).sum();
    const double at_stake = step_.cwiseProduct(qp_.gradient).lpNorm<1>() +
                            multipliers_.cwiseProduct(qp_.rows).lpNorm<1>();
    return gap <= kLeastProduct * slacks_.size() ||
           (gap <= kRelativeGap * at_stake + kMostOverWantedGap * qp_.gap &&
            unresolved <= kRelativeGap * MaxNorm(step_));
  }

  void Factorize() {
    // Damps the multipliers' moves, which keeps dependent rows from making the system singular.
    constexpr double kDamping = 1e-12;
    const Array stiffness = duals_ / slacks_;
    Vector compliance = qp_.softness.array() + kDamping;
    compliance.head(k_).array() += stiffness.tail(k_).inverse();
    system_->Factorize(stiffness.head(n_) + stiffness.segment(n_, n_), compliance);

    residual_.resize(n_ + m_);
    residual_.head(n_) =
        qp_.gradient + qp_.hessian * step_ + qp_.jacobian.transpose() * multipliers_;
    residual_.head(n_).array() += duals_.segment(n_, n_) - duals_.head(n_);
    residual_.tail(m_) = qp_.rows + qp_.jacobian * step_ - qp_.softness.cwiseProduct(multipliers_);
    residual_.segment(n_, k_).array() += slacks_.tail(k_);
  }

  // The Newton move that changes each product of a slack and its dual by `wanted`.
  Move MoveFor(const Array& wanted) const {
    const Array pull = wanted / slacks_;
    Vector right_side = -residual_;
    right_side.head(n_).array() += pull.head(n_) - pull.segment(n_, n_);
    right_side.segment(n_, k_).array() -= wanted.tail(k_) / duals_.tail(k_);
    Move move{.solution = system_->Solve(right_side), .slacks = Array(slacks_.size())};
    move.slacks << move.solution.head(n_), -move.solution.head(n_),
        (wanted.tail(k_) - slacks_.tail(k_) * move.solution.segment(n_, k_).array()) /
            duals_.tail(k_);
    move.duals = pull - duals_ * move.slacks / slacks_;
    return move;
  }

  // The multiple of a move at which a slack or a dual reaches zero.
  double Reach(const Move& move) const {
    const double steepest = -(move.slacks / slacks_).min(move.duals / duals_).minCoeff();
    return steepest > 0 ? 1 / steepest : kInfinity;
  }

  const QuadraticProgram& qp_;
  // Variables, rows and inequalities.
  const Index n_;
  const Index m_;
  const Index k_;
  const std::unique_ptr<NewtonSystem> system_;
  Vector step_;
  Vector multipliers_;
  // Of the lower bounds, the upper bounds and the inequalities.
  Array slacks_;
  Array duals_;
  Vector residual_;
};

}  // namespace

QpSolution SolveQuadraticProgram(const QuadraticProgram& program, Interruption& interruption) {
  if (interruption.Poll()) {
    return {Vector::Zero(program.lower.size()), Vector::Zero(program.rows.size()), true};
  }
  const Normalized normalized(program);
  const QpSolution found = CentralPath(normalized.program, interruption).Follow(interruption);
  QpSolution solution{normalized.step_unit * found.step, Vector::Zero(program.rows.size()),
                      found.arrived};
  for (Index k = 0; k < found.multipliers.size(); ++k) {
    const auto [i, unit] = normalized.rows[k];
    solution.multipliers[i] = found.multipliers[k] * normalized.objective_unit / unit;
  }
  return solution;
}

}  // namespace zetaopt
