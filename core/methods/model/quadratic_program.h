// The convex subproblem of a step, and its solution along the central path.

#ifndef ZETAOPT_CORE_METHODS_MODEL_QUADRATIC_PROGRAM_H_
#define ZETAOPT_CORE_METHODS_MODEL_QUADRATIC_PROGRAM_H_

#include <vector>

#include "core/base/interruption.h"
#include "core/base/linear_algebra.h"
#include "core/methods/model/sparse_ldl.h"

namespace zetaopt {

// B = diag(diagonal) + sparse + factors diag(weights) factors'. The first two terms together are
// positive semidefinite, and so is the whole.
struct Hessian {
  Vector diagonal;
  Matrix factors;
  Vector weights;
  // Symmetric, with both triangles stored; or without any rows.
  SparseRows sparse;

  Vector operator*(const Vector& v) const {
    Vector product = diagonal.cwiseProduct(v);
    if (sparse.rows() > 0) product += sparse * v;
    if (weights.size() > 0) product += factors * weights.cwiseProduct(factors.transpose() * v);
    return product;
  }
};

// Minimize  gradient'd + d'Bd/2  over  lower <= d <= upper,  with each of  rows + jacobian d  at
// most zero (the first `inequalities`) or equal to zero. B is positive semidefinite, and the box
// finite.
struct QuadraticProgram {
  Vector gradient;
  Hessian hessian;
  Vector rows;
  SparseRows jacobian;
  Index inequalities = 0;
  Vector lower;
  Vector upper;
  // If given, the rows need not hold: a violation v costs v^2 / (2 softness) instead.
  Vector softness;
  // The path is followed to its point with this gap in the objective; with zero, to its end.
  double gap = 0;

  // The rest only saves work, and a small program ignores it.

  // The multipliers of a like program whose solution is the zero step of this one, or none.
  Vector guess;
  // The objective may miss its least value by this share of the gain: the step's own, and what was
  // `gained` before it.
  double tolerance = 0;
  double gained = 0;
};

struct QpSolution {
  Vector step;
  Vector multipliers;
  // False if the rows seem inconsistent.
  bool arrived = false;
  int factorizations = 0;
};

// Whether a program is solved in a moment, so that it is best solved to the last digit.
inline bool IsSmallProgram(Index variables, Index rows) {
  constexpr Index kMostUnknowns = 250;
  return variables + rows <= kMostUnknowns;
}

// Solves the programs of one step, which share the analysis of their pattern.
class QpSolver {
 public:
  explicit QpSolver(Interruption& interruption)
      : interruption_(interruption), sparse_factors_(interruption) {}

  // An empty row is ignored.
  QpSolution Solve(const QuadraticProgram& program);

 private:
  QpSolution SolveScreened(const QuadraticProgram& program, const Vector& shares);
  QpSolution SolveWithRows(const QuadraticProgram& program, const std::vector<bool>& is_used);

  Interruption& interruption_;
  SparseLdl sparse_factors_;
  // The rows that a program has needed so far. They stay, so that the pattern does.
  std::vector<bool> is_needed_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_QUADRATIC_PROGRAM_H_
