#include "core/methods/model/central_path.h"

#include <algorithm>
#include <cmath>

namespace zetaopt {
namespace {

// Follows the program's central path by Mehrotra's predictor and corrector. Each move is the
// zeta-direction -H (a + eta b) in the primal-dual metric; the predictor, with eta = 0, shows how
// far eta may fall.
class CentralPath {
 public:
  CentralPath(const QuadraticProgram& program, NewtonSystem& system)
      : qp_(program),
        n_(program.lower.size()),
        m_(program.rows.size()),
        k_(program.inequalities),
        system_(system),
        slacks_(2 * n_ + k_),
        duals_(slacks_.size()) {}

  void StartInTheMiddle() {
    const Vector inset = (qp_.upper - qp_.lower) / 4;
    step_ = Vector::Zero(n_).cwiseMax(qp_.lower + inset).cwiseMin(qp_.upper - inset);
    const Vector rows = qp_.rows + qp_.jacobian * step_;
    slacks_ << step_ - qp_.lower, qp_.upper - step_, rows.head(k_).cwiseAbs().cwiseMax(1);
    duals_ = std::max(1.0, MaxNorm(qp_.hessian * step_)) / slacks_;
    multipliers_.setZero(m_);
    multipliers_.head(k_) = duals_.tail(k_);
  }

  // Joins the path near the zero step and the guessed multipliers, at a gap that matches their
  // error. Each product of a slack and its dual is the same there.
  void StartAtTheGuess() {
    multipliers_ = qp_.guess;
    multipliers_.head(k_) = multipliers_.head(k_).cwiseMax(0);
    const Array slopes = qp_.gradient + qp_.jacobian.transpose() * multipliers_;
    // Roughly, the force that moves a variable by one, and how far a force of one moves a row.
    const Array stiffness = DiagonalOfHessian() + (qp_.gradient.array().abs().mean() +
                                                   slopes.abs().mean() + kLeastProduct);
    const Array compliance = qp_.jacobian.cwiseAbs2() * stiffness.inverse().matrix();

    // What the variables could still gain, and what the rows' slacks and violations cost.
    const Array moves = (-slopes / stiffness).max(qp_.lower.array()).min(qp_.upper.array());
    Array violations = qp_.rows;
    violations.head(k_) = violations.head(k_).max(0);
    const double error = (slopes * moves).abs().sum() +
                         multipliers_.cwiseProduct(qp_.rows).lpNorm<1>() +
                         (violations.square() / compliance).sum();
    const double product =
        std::max({error, qp_.gap, qp_.tolerance * qp_.gained}) / slacks_.size() + kLeastProduct;

    const Array free_force = (product * stiffness).sqrt();
    const Array widest = (qp_.upper - qp_.lower) / 4;
    step_ = (qp_.lower.array() + widest.min(product / (slopes.max(0) + free_force)))
                .max(0)
                .min(qp_.upper.array() - widest.min(product / (free_force - slopes.min(0))));
    // A row's slack s and dual z keep the guess's s - compliance z.
    const Array lead =
        (-(qp_.rows + qp_.jacobian * step_).array() - compliance * multipliers_.array()).head(k_);
    const Array larger =
        (lead.abs() + (lead.square() + 4 * product * compliance.head(k_)).sqrt()) / 2;
    slacks_ << step_ - qp_.lower, qp_.upper - step_,
        (lead > 0).select(larger, product * compliance.head(k_) / larger);
    duals_ = product / slacks_;
    multipliers_.head(k_) = duals_.tail(k_);
  }

  QpSolution Follow(int most_moves, Interruption& interruption) {
    // The multipliers of inconsistent rows grow without bound.
    constexpr double kDiverged = 1e11;
    constexpr double kToBoundary = 0.995;
    constexpr double kShortReach = 0.1;
    unresolved_ = 1;
    int moves = 0;
    for (UpdateResidual(); moves < most_moves && !HasArrived(); UpdateResidual()) {
      if (interruption.Poll() || AreRowsInconsistent()) break;
      ++moves;
      Factorize();
      const double product = (slacks_ * duals_).mean();
      wanted_ = -slacks_ * duals_;
      const double reach = std::min(1.0, FindMove());
      const double predicted =
          ((slacks_ + reach * move_.slacks) * (duals_ + reach * move_.duals)).mean();
      const double share = predicted / product;
      const double aim = product * share * share * share;
      const double last = std::max(qp_.gap, AllowedGap() / 2) / slacks_.size();
      // The predictor's second-order term misleads if it was short, or aimed past a point that
      // must be hit exactly.
      const double trust = aim <= last && qp_.tolerance == 0 ? 0 : reach > kShortReach ? 1 : reach;
      wanted_ += std::max(aim, last) - trust * move_.slacks * move_.duals;
      const double length = std::min(1.0, kToBoundary * FindMove());
      if (!move_.solution.allFinite() || MaxNorm(multipliers_) > kDiverged) break;
      step_ += length * move_.solution.head(n_);
      multipliers_ += length * move_.solution.tail(m_);
      slacks_ += length * move_.slacks;
      duals_ += length * move_.duals;
      unresolved_ *= 1 - length;
    }
    return {step_, multipliers_, HasArrived(), moves};
  }

  // Farkas's proof: the rows' sum, weighted by the multipliers, is positive all over the box.
  bool AreRowsInconsistent() const {
    // Of the multipliers' sum. A narrower miss may be rounding.
    constexpr double kClearMiss = 1e-6;
    const double least =
        multipliers_.dot(qp_.rows) +
        row_forces_.cwiseProduct(qp_.lower).cwiseMin(row_forces_.cwiseProduct(qp_.upper)).sum();
    return least > kClearMiss * multipliers_.lpNorm<1>() && qp_.softness.isZero(0);
  }

 private:
  using Array = Eigen::ArrayXd;

  static constexpr double kLeastProduct = 1e-20;

  struct Move {
    Vector solution;
    Array slacks;
    Array duals;
  };

  Array DiagonalOfHessian() const {
    const Hessian& hessian = qp_.hessian;
    Array diagonal = hessian.diagonal;
    if (hessian.sparse.rows() > 0) diagonal += hessian.sparse.diagonal().array();
    for (Index k = 0; k < hessian.weights.size(); ++k) {
      diagonal += hessian.weights[k] * hessian.factors.col(k).array().square();
    }
    return diagonal.max(0);
  }

  double AllowedGap() const { return qp_.tolerance * (qp_.gained + std::abs(objective_)); }

  bool HasArrived() const {
    constexpr double kRelativeGap = 1e-8;
    constexpr double kMostOverWantedGap = 1.1;
    // Where a tolerance is given, the next pass takes up what is left of the residuals.
    constexpr double kMostUnresolved = 0.1;
    if (unresolved_ == 1) return false;
    const double gap = (slacks_ * duals_).sum();
    const double at_stake = step_.cwiseProduct(qp_.gradient).lpNorm<1>() +
                            multipliers_.cwiseProduct(qp_.rows).lpNorm<1>();
    if (gap <= kLeastProduct * slacks_.size()) return true;
    if (gap > kRelativeGap * at_stake + kMostOverWantedGap * qp_.gap + AllowedGap()) return false;
    return unresolved_ <= kRelativeGap * MaxNorm(step_) ||
           (qp_.tolerance > 0 && unresolved_ <= kMostUnresolved && MeetsRows());
  }

  // An inequality holds once its slack exceeds its residual.
  bool MeetsRows() const {
    constexpr double kLeftOfViolation = 1e-7;
    Vector before = qp_.rows;
    Vector after = residual_.tail(m_);
    before.head(k_) = before.head(k_).cwiseMax(0);
    after.head(k_) = (after.head(k_).array() - slacks_.tail(k_)).max(0);
    return after.norm() <= kLeftOfViolation * before.norm();
  }

  void UpdateResidual() {
    residual_.resize(n_ + m_);
    auto of_variables = residual_.head(n_);
    of_variables = qp_.hessian * step_;
    objective_ = step_.dot(qp_.gradient + of_variables / 2);
    of_variables.array() += qp_.gradient.array() + duals_.segment(n_, n_) - duals_.head(n_);
    row_forces_.noalias() = qp_.jacobian.transpose() * multipliers_;
    of_variables += row_forces_;
    residual_.tail(m_) = qp_.rows - qp_.softness.cwiseProduct(multipliers_);
    residual_.tail(m_).noalias() += qp_.jacobian * step_;
    residual_.segment(n_, k_).array() += slacks_.tail(k_);
  }

  void Factorize() {
    // Damps the multipliers' moves, which keeps dependent rows from making the system singular.
    constexpr double kDamping = 1e-12;
    inverse_slacks_ = slacks_.inverse();
    inverse_duals_ = duals_.inverse();
    const auto stiffness = duals_ * inverse_slacks_;
    Vector compliance = qp_.softness.array() + kDamping;
    compliance.head(k_).array() += (slacks_ * inverse_duals_).tail(k_);
    system_.Factorize(stiffness.head(n_) + stiffness.segment(n_, n_), compliance);
  }

  // Finds the Newton move that changes each product of a slack and its dual by `wanted_`. Returns
  // the multiple of it at which a slack or a dual reaches zero.
  double FindMove() {
    const auto pull = wanted_ * inverse_slacks_;
    right_side_ = -residual_;
    right_side_.head(n_).array() += pull.head(n_) - pull.segment(n_, n_);
    right_side_.segment(n_, k_).array() -= (wanted_ * inverse_duals_).tail(k_);
    move_.solution = system_.Solve(right_side_);
    move_.slacks.resize(slacks_.size());
    move_.slacks << move_.solution.head(n_), -move_.solution.head(n_),
        (wanted_.tail(k_) - slacks_.tail(k_) * move_.solution.segment(n_, k_).array()) *
            inverse_duals_.tail(k_);
    move_.duals = (wanted_ - duals_ * move_.slacks) * inverse_slacks_;
    const double steepest =
        -(move_.slacks * inverse_slacks_).min(move_.duals * inverse_duals_).minCoeff();
    return steepest > 0 ? 1 / steepest : kInfinity;
  }

  const QuadraticProgram& qp_;
  // Variables, rows and inequalities.
  const Index n_;
  const Index m_;
  const Index k_;
  NewtonSystem& system_;
  Vector step_;
  Vector multipliers_;
  // Of the lower bounds, the upper bounds and the inequalities.
  Array slacks_;
  Array duals_;
  double objective_ = 0;
  // J' multipliers.
  Vector row_forces_;
  Vector residual_;
  // The share of the first residuals that is left.
  double unresolved_ = 1;

  // Work space, which is kept since fresh memory is slow.
  Array inverse_slacks_;
  Array inverse_duals_;
  Array wanted_;
  Vector right_side_;
  Move move_;
};

}  // namespace

QpSolution FollowCentralPath(const QuadraticProgram& program, NewtonSystem& system,
                             Interruption& interruption) {
  constexpr int kMostMoves = 80;
  // A guess that needs more has misled.
  constexpr int kMostMovesFromGuess = 30;
  CentralPath path(program, system);
  int wasted = 0;
  if (program.guess.size() > 0) {
    path.StartAtTheGuess();
    QpSolution solution = path.Follow(kMostMovesFromGuess, interruption);
    if (solution.arrived || path.AreRowsInconsistent()) return solution;
    wasted = solution.factorizations;
  }
  path.StartInTheMiddle();
  QpSolution solution = path.Follow(kMostMoves, interruption);
  solution.factorizations += wasted;
  return solution;
}

}  // namespace zetaopt
