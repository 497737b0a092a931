// The convex subproblem of a step, and its solution along the central path.

#ifndef ZETAOPT_CORE_METHODS_MODEL_QUADRATIC_PROGRAM_H_
#define ZETAOPT_CORE_METHODS_MODEL_QUADRATIC_PROGRAM_H_

#include "core/base/interruption.h"
#include "core/base/linear_algebra.h"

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
};

struct QpSolution {
  Vector step;
  Vector multipliers;
  // False if the rows seem inconsistent.
  bool arrived = false;
};

// An empty row is ignored.
QpSolution SolveQuadraticProgram(const QuadraticProgram& program, Interruption& interruption);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_QUADRATIC_PROGRAM_H_
