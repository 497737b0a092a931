// What the local models learn of curvature.

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>

#include "core/methods/model/local_model.h"
#include "core/methods/model/secant_hessian.h"

namespace zetaopt {
namespace {

// Teaches `learnt` the function x'Hx / 2 along so many random steps.
void Walk(SecantHessian& learnt, const Matrix& hessian, int steps) {
  Vector x = Vector::Random(hessian.rows());
  for (int k = 0; k < steps; ++k) {
    const Vector to = x + Vector::Random(x.size());
    learnt.Learn(to - x, hessian * x, hessian * to,
                 (to.dot(hessian * to) - x.dot(hessian * x)) / 2);
    x = to;
  }
}

Matrix RandomSymmetric(Index size, Index rank) {
  std::srand(1);
  const Matrix factors = Matrix::Random(size, rank);
  return factors * Vector::LinSpaced(rank, -1, 2).asDiagonal() * factors.transpose();
}

TEST(SecantHessian, FindsAQuadraticInAsManyStepsAsItsRank) {
  for (const int rank : {2, 3, 8}) {
    const Matrix hessian = RandomSymmetric(8, rank);
    SecantHessian learnt;
    Walk(learnt, hessian, rank);
    EXPECT_TRUE(learnt.matrix().isApprox(hessian, 1e-8)) << rank;
  }
}

TEST(SecantHessian, ALinearResponseTakesNoMemory) {
  SecantHessian learnt;
  learnt.Learn(Vector::Ones(3), Vector::Ones(3), Vector::Ones(3), 3);
  EXPECT_EQ(learnt.matrix().size(), 0);
}

TEST(SecantHessian, VariablesOnWhichTheGradientDoesNotDependStayOut) {
  Matrix hessian = Matrix::Zero(5, 5);
  hessian.topLeftCorner(2, 2) << 0, 1, 1, 0;
  SecantHessian learnt;
  // A step along which the rank-one update is undefined: y's = 0.
  learnt.Learn(Vector{{1.0, 0.0, 1.0, 1.0, 1.0}}, Vector::Zero(5), hessian.col(0), 0);
  Walk(learnt, hessian, 3);
  EXPECT_TRUE(learnt.matrix().isApprox(hessian, 1e-8)) << learnt.matrix();
}

TEST(SecantHessian, TheCurvatureIsThatAtTheEndOfAStep) {
  // x^3 from 1 to 1.5, where the mean curvature is 7.5.
  SecantHessian learnt;
  learnt.Learn(Vector{{0.5}}, Vector{{3.0}}, Vector{{6.75}}, std::pow(1.5, 3) - 1);
  EXPECT_NEAR(learnt.matrix()(0, 0), 9, 1e-12);
}

TEST(SecantHessian, OldCurvatureIsForgotten) {
  SecantHessian learnt;
  Walk(learnt, 1e6 * Matrix::Identity(3, 3), 3);
  const Matrix hessian = RandomSymmetric(3, 3);
  Walk(learnt, hessian, 8);
  EXPECT_TRUE(learnt.matrix().isApprox(hessian, 1e-8));
}

TEST(SecantHessian, KeepsWhatItKnowsThroughAChangeOfScales) {
  const Matrix hessian = RandomSymmetric(3, 3);
  SecantHessian learnt;
  Walk(learnt, hessian, 3);
  const Vector factors{{10.0, 1.0, 0.1}};
  learnt.Rescale(factors);
  EXPECT_TRUE(
      learnt.matrix().isApprox(factors.asDiagonal() * hessian * factors.asDiagonal(), 1e-8));
}

// The objective is sum c_j x_j^2 / 2, and the one row is |x|^2.
TEST(QuadraticModel, BothKindsOfCurvatureMatchTheLastStepOfTheLagrangian) {
  const Vector multipliers{{0.5}};
  for (const Index variables : {6, 120}) {
    const Vector curvatures = Vector::LinSpaced(variables, 1, 4);
    std::srand(1);
    const std::unique_ptr<LocalModel> model = MakeQuadraticModel(variables, 1);
    Vector x = Vector::Ones(variables);
    Vector step;
    for (int k = 0; k < 4; ++k) {
      if (k > 0) x += step = Vector::Random(variables);
      model->MoveTo(step, {x.dot(curvatures.cwiseProduct(x)) / 2, Vector{{x.squaredNorm()}}},
                    {curvatures.cwiseProduct(x), Matrix(2 * x.transpose()).sparseView()},
                    multipliers);
    }
    const Vector change = curvatures.cwiseProduct(step) + 2 * multipliers[0] * step;
    EXPECT_TRUE((model->ConvexHessian({1, multipliers}) * step).isApprox(change, 1e-8));
    EXPECT_NEAR(model->ValuesAt(-step).g[0], (x - step).squaredNorm(), 1e-10);
  }
}

}  // namespace
}  // namespace zetaopt
