#include "core/methods/model/quadratic_program.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "core/methods/model/central_path.h"

namespace zetaopt {
namespace {

// The program with its box, objective and rows scaled to about one, and without the unused rows.
struct Normalized {
  struct Row {
    Index original;
    double unit;
  };

  QuadraticProgram program;
  double step_unit;
  double objective_unit = 1;
  std::vector<Row> rows;

  Normalized(const QuadraticProgram& given, const std::vector<bool>& is_used)
      : step_unit(MaxNorm(given.upper - given.lower) / 2) {
    const Index entries = FindRows(given, is_used);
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
    program.jacobian.reserve(entries);
    if (!IsSmallProgram(given.lower.size(), given.rows.size())) {
      program.tolerance = given.tolerance;
      program.gained = given.gained / objective_unit;
      if (!given.guess.isZero(0)) program.guess.resize(count);
    }
    for (Index k = 0; k < count; ++k) {
      const auto [i, unit] = rows[k];
      program.inequalities += i < given.inequalities ? 1 : 0;
      program.rows[k] = given.rows[i] / unit;
      if (given.softness.size() > 0)
        program.softness[k] = given.softness[i] / unit * (objective_unit / unit);
      if (program.guess.size() > 0) program.guess[k] = given.guess[i] * unit / objective_unit;
      program.jacobian.startVec(k);
      const double factor = step_unit / unit;
      for (SparseRows::InnerIterator entry(given.jacobian, i); entry; ++entry) {
        program.jacobian.insertBack(k, entry.col()) = entry.value() * factor;
      }
    }
    program.jacobian.finalize();
  }

  // Returns the number of their entries.
  Index FindRows(const QuadraticProgram& given, const std::vector<bool>& is_used) {
    Index entries = 0;
    for (Index i = 0; i < given.rows.size(); ++i) {
      if (!is_used[i]) continue;
      double largest = 0;
      for (SparseRows::InnerIterator entry(given.jacobian, i); entry; ++entry, ++entries) {
        largest = std::max(largest, std::abs(entry.value()));
      }
      if (largest > 0) rows.push_back({i, largest * step_unit});
    }
    return entries;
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

// For each row, the share of its greatest rise in the box that takes it to its limit, from the step
// nearest to zero. It is above 1 for a row that is out of reach, and at most 0 for one that is
// violated or an equality.
Vector SharesToLimits(const QuadraticProgram& qp) {
  const Vector nearest = Vector::Zero(qp.lower.size()).cwiseMax(qp.lower).cwiseMin(qp.upper);
  Vector shares = Vector::Zero(qp.rows.size());
  for (Index i = 0; i < qp.inequalities; ++i) {
    double value = qp.rows[i];
    double highest = qp.rows[i];
    for (SparseRows::InnerIterator entry(qp.jacobian, i); entry; ++entry) {
      value += entry.value() * nearest[entry.col()];
      highest +=
          std::max(entry.value() * qp.lower[entry.col()], entry.value() * qp.upper[entry.col()]);
    }
    shares[i] = highest > value ? -value / (highest - value) : value < 0 ? kInfinity : 0;
  }
  return shares;
}

// Marks the unmarked rows with the least `keys`, at most `count` of them and none above `most`.
// Returns whether there were any.
bool MarkLeast(const Vector& keys, double most, Index count, std::vector<bool>& is_marked) {
  std::vector<Index> rows;
  for (Index i = 0; i < keys.size(); ++i) {
    if (!is_marked[i] && keys[i] <= most) rows.push_back(i);
  }
  if (std::ssize(rows) > count) {
    std::stable_sort(rows.begin(), rows.end(), [&](Index i, Index j) { return keys[i] < keys[j]; });
    rows.resize(count);
  }
  for (const Index i : rows) is_marked[i] = true;
  return !rows.empty();
}

}  // namespace

QpSolution QpSolver::Solve(const QuadraticProgram& program) {
  // With fewer, the rounds cost more than the rows that they leave out.
  constexpr Index kScreenedRowsPerVariable = 3;
  const Index n = program.lower.size();
  const Index m = program.rows.size();
  if (interruption_.Poll()) return {Vector::Zero(n), Vector::Zero(m), true};
  const bool is_small = IsSmallProgram(n, m);
  const bool screens = !is_small && m > kScreenedRowsPerVariable * n &&
                       program.softness.size() == 0 && 2 * program.jacobian.nonZeros() > n * n;
  const Vector shares = SharesToLimits(program);
  if (!screens) {
    if (is_small) is_needed_.clear();
    is_needed_.resize(m);
    MarkLeast(shares, 1, m, is_needed_);
    // A new analysis for a few more rows would cost more than all the others do.
    if (!is_small && 2 * std::ranges::count(is_needed_, true) > m) is_needed_.assign(m, true);
    return SolveWithRows(program, is_needed_);
  }

  return SolveScreened(program, shares);
}

// At most as many rows as there are variables hold a solution in place. So this takes the rows that
// held the guess and those nearest to their limits, and then adds those that the solution violates.
QpSolution QpSolver::SolveScreened(const QuadraticProgram& program, const Vector& shares) {
  // Of the largest. An interior point gives every row some force.
  constexpr double kLeastForceShare = 1e-4;
  // A row that the solution takes more than half the way to its limit comes along, since the next
  // one may violate it.
  constexpr double kNearMiss = 0.3;
  const Index n = program.lower.size();
  std::vector<bool> is_used(program.rows.size());
  std::fill(is_used.begin() + program.inequalities, is_used.end(), true);
  if (program.guess.size() > 0) {
    const Vector forces = program.guess.cwiseProduct(program.jacobian.cwiseAbs() * Vector::Ones(n));
    MarkLeast(-forces, -kLeastForceShare * MaxNorm(forces), n, is_used);
  }
  MarkLeast(shares, 1, n, is_used);
  for (int factorizations = 0;;) {
    QpSolution solution = SolveWithRows(program, is_used);
    solution.factorizations = factorizations += solution.factorizations;
    if (!solution.arrived || interruption_.has_come()) return solution;
    const Vector rises = program.jacobian * solution.step;
    const Vector ends = program.rows + rises;
    const Vector room = -ends.cwiseQuotient(rises.cwiseAbs() + program.rows.cwiseAbs());
    if (!MarkLeast(room, 0, 1, is_used)) return solution;
    MarkLeast(room, kNearMiss, n, is_used);
  }
}

QpSolution QpSolver::SolveWithRows(const QuadraticProgram& program,
                                   const std::vector<bool>& is_used) {
  const Normalized normalized(program, is_used);
  const std::unique_ptr<NewtonSystem> system = NewtonSystem::For(
      normalized.program.hessian, normalized.program.jacobian, sparse_factors_, interruption_);
  const QpSolution found = FollowCentralPath(normalized.program, *system, interruption_);
  QpSolution solution{normalized.step_unit * found.step, Vector::Zero(program.rows.size()),
                      found.arrived, found.factorizations};
  for (Index k = 0; k < found.multipliers.size(); ++k) {
    const auto [i, unit] = normalized.rows[k];
    solution.multipliers[i] = found.multipliers[k] * normalized.objective_unit / unit;
  }
  return solution;
}

}  // namespace zetaopt
