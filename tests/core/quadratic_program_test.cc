// The solver of the model search's subproblems, against solutions by hand and the KKT conditions.

#include "core/methods/model/quadratic_program.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <vector>

namespace zetaopt {
namespace {

QpSolution Solve(const QuadraticProgram& program) {
  Interruption never;
  return QpSolver(never).Solve(program);
}

// The point that is nearest to (2, 1), in the box [-5, 5]^2, with x + y at most `most`.
QuadraticProgram Projection(double most) {
  return {.gradient = Vector{{-2.0, -1.0}},
          .hessian = {.diagonal = Vector::Ones(2)},
          .rows = Vector{{-most}},
          .jacobian = Matrix::Ones(1, 2).sparseView(),
          .inequalities = 1,
          .lower = Vector::Constant(2, -5),
          .upper = Vector::Constant(2, 5)};
}

void ExpectSolution(const QuadraticProgram& program, const Vector& step, double multiplier) {
  const QpSolution found = Solve(program);
  EXPECT_TRUE(found.arrived);
  EXPECT_LE(MaxNorm(found.step - step), 1e-6) << found.step.transpose();
  EXPECT_NEAR(found.multipliers[0], multiplier, 1e-6);
}

TEST(QuadraticProgram, ActiveAndInactiveRowsAndBounds) {
  ExpectSolution(Projection(1), Vector{{1.0, 0.0}}, 1);
  ExpectSolution(Projection(4), Vector{{2.0, 1.0}}, 0);
  QuadraticProgram bounded = Projection(1);
  bounded.upper[0] = 0.5;
  ExpectSolution(bounded, Vector{{0.5, 0.5}}, 0.5);
}

TEST(QuadraticProgram, AnEqualityPullsEitherWay) {
  QuadraticProgram program = Projection(4);
  program.inequalities = 0;
  ExpectSolution(program, Vector{{2.5, 1.5}}, -0.5);
}

TEST(QuadraticProgram, ASoftRowIsTradedAgainstTheObjective) {
  // The violation v = 2 - 2 lambda costs v^2 / 2, so lambda = v.
  QuadraticProgram program = Projection(1);
  program.softness = Vector::Ones(1);
  ExpectSolution(program, Vector{{4.0 / 3, 1.0 / 3}}, 2.0 / 3);
}

TEST(QuadraticProgram, WithoutCurvatureItEndsAtAVertex) {
  QuadraticProgram program = Projection(1);
  program.hessian.diagonal.setZero();
  ExpectSolution(program, Vector{{5.0, -4.0}}, 1);
}

TEST(QuadraticProgram, AGapStopsOnTheCentralPath) {
  QuadraticProgram program = Projection(1);
  program.gap = 0.5;
  const Vector step = Solve(program).step;
  const double objective = program.gradient.dot(step) + step.squaredNorm() / 2;
  constexpr double kOptimum = -1.5;
  EXPECT_LT(step.sum(), 0.99);
  EXPECT_LE(objective, kOptimum + program.gap);
}

TEST(QuadraticProgram, RowsThatTheBoxCannotMeetAreReported) {
  EXPECT_FALSE(Solve(Projection(-11)).arrived);
}

TEST(QuadraticProgram, UnitsDoNotMatter) {
  QuadraticProgram program = Projection(1);
  program.gradient *= 1e20;
  program.hessian.diagonal *= 1e20;
  program.rows *= 1e-15;
  program.jacobian *= 1e-15;
  const QpSolution found = Solve(program);
  EXPECT_LE(MaxNorm(found.step - Vector{{1.0, 0.0}}), 1e-6);
  EXPECT_NEAR(found.multipliers[0] / 1e35, 1, 1e-6);
}

// The first size is solved densely, and the second sparsely.
TEST(QuadraticProgram, RandomOnesMeetTheKktConditions) {
  for (const Index n : {12, 240}) {
    std::srand(1);
    const Index m = n / 2;
    Matrix band = Matrix::Zero(m, n);
    for (Index i = 0; i < m; ++i) band.row(i).segment(i, 3).setRandom();
    const Matrix coupling = band.transpose() * band;
    const QuadraticProgram program{.gradient = 3 * Vector::Random(n),
                                   .hessian = {Vector::Random(n).cwiseAbs(), Matrix::Random(n, 2),
                                               Vector::Ones(2), coupling.sparseView()},
                                   .rows = -0.01 * Vector::Random(m).cwiseAbs(),
                                   .jacobian = band.sparseView(),
                                   .inequalities = m - 2,
                                   .lower = -Vector::Ones(n),
                                   .upper = Vector::Ones(n)};
    const auto [step, multipliers, arrived, factorizations] = Solve(program);
    ASSERT_TRUE(arrived);
    const Vector rows = program.rows + band * step;
    const auto& [diagonal, factors, weights, sparse] = program.hessian;
    const Matrix hessian = Matrix(diagonal.asDiagonal()) + coupling + factors * factors.transpose();
    const Vector residual = program.gradient + hessian * step + band.transpose() * multipliers;
    EXPECT_LE(rows.head(m - 2).maxCoeff(), 1e-8);
    EXPECT_LE(MaxNorm(rows.tail(2)), 1e-8);
    EXPECT_GE(multipliers.head(m - 2).minCoeff(), 0);
    EXPECT_LE(MaxNorm(multipliers.cwiseProduct(rows)), 1e-6);
    EXPECT_LE(MaxNorm((step - residual).cwiseMax(-1).cwiseMin(1) - step), 1e-3);
  }
}

// Each row has `width` entries. The zero step is feasible, and a part of the rows end on their
// limits.
QuadraticProgram Large(Index n, Index m, Index width) {
  std::srand(2);
  Matrix rows = Matrix::Zero(m, n);
  for (Index i = 0; i < m; ++i) rows.row(i).segment(i % (n - width + 1), width).setRandom();
  return {.gradient = Vector::Random(n),
          .hessian = {.diagonal = Vector::Random(n).array() + 1.5},
          .rows = -Vector::Random(m).cwiseAbs(),
          .jacobian = rows.sparseView(),
          .inequalities = m,
          .lower = Vector::Constant(n, -0.5),
          .upper = Vector::Constant(n, 0.5)};
}

double ObjectiveAt(const QuadraticProgram& program, const Vector& step) {
  return step.dot(program.gradient + program.hessian * step / 2);
}

// By duality no feasible step does better, if the Hessian is diagonal.
double LowerBound(const QuadraticProgram& program, const Vector& multipliers) {
  const Vector slopes = program.gradient + program.jacobian.transpose() * multipliers;
  const Vector step = (-slopes.cwiseQuotient(program.hessian.diagonal))
                          .cwiseMax(program.lower)
                          .cwiseMin(program.upper);
  return ObjectiveAt(program, step) + multipliers.dot(program.rows + program.jacobian * step);
}

void ExpectOptimal(const QuadraticProgram& program, const QpSolution& found, double share) {
  ASSERT_TRUE(found.arrived);
  EXPECT_LE((program.rows + program.jacobian * found.step).maxCoeff(), 1e-7);
  EXPECT_GE(found.multipliers.minCoeff(), 0);
  const double objective = ObjectiveAt(program, found.step);
  EXPECT_LE(objective - LowerBound(program, found.multipliers),
            share * (std::abs(objective) + program.gained));
}

// Sparse; a few dense rows; more dense rows than variables; and so many that they are screened.
std::vector<QuadraticProgram> LargeOnes() {
  return {Large(400, 400, 5), Large(400, 3, 400), Large(110, 200, 110), Large(40, 600, 40)};
}

TEST(QuadraticProgram, LargeOnesEndWithinTheirTolerance) {
  for (QuadraticProgram& program : LargeOnes()) {
    const QpSolution exact = Solve(program);
    ExpectOptimal(program, exact, 1e-6);
    program.tolerance = 1e-2;
    const QpSolution loose = Solve(program);
    ExpectOptimal(program, loose, 2e-2);
    EXPECT_LT(loose.factorizations, exact.factorizations);
  }
}

TEST(QuadraticProgram, AGoodGuessSavesMostFactorizationsAndABadOneDoesNoHarm) {
  for (QuadraticProgram& program : LargeOnes()) {
    program.tolerance = 1e-3;
    const QpSolution first = Solve(program);
    // The next pass: about that solution, with a slightly different gradient.
    program.gained = -ObjectiveAt(program, first.step);
    program.gradient = 1.01 * program.gradient + program.hessian * first.step;
    program.rows += program.jacobian * first.step;
    program.lower -= first.step;
    program.upper -= first.step;
    program.guess = first.multipliers;
    const QpSolution warm = Solve(program);
    ExpectOptimal(program, warm, 2e-3);
    EXPECT_LE(2 * warm.factorizations, first.factorizations);

    program.guess = 1e6 * Vector::Random(program.rows.size()).cwiseAbs();
    ExpectOptimal(program, Solve(program), 2e-3);
  }
}

TEST(QuadraticProgram, InconsistentRowsAreSoonFoundOut) {
  QuadraticProgram program = Large(400, 400, 5);
  program.rows[7] = 10;
  const QpSolution found = Solve(program);
  EXPECT_FALSE(found.arrived);
  EXPECT_LE(found.factorizations, 6);
}

}  // namespace
}  // namespace zetaopt
