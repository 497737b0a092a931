// The quadratic model above a hundred variables, and its parts.

#include <gtest/gtest.h>

#include <Eigen/Eigenvalues>
#include <cmath>
#include <cstdlib>
#include <functional>

#include "core/methods/model/convex_sum.h"
#include "core/methods/model/partitioned_curvature.h"
#include "core/methods/model/slope_bias.h"

namespace zetaopt {
namespace {

constexpr Index kChainLength = 150;

// The objective is sum (j + 1) x_j^2 / 2, and row i is x_i x_(i+1).
Responses ChainValues(const Vector& x) {
  return {x.cwiseAbs2().dot(Vector::LinSpaced(kChainLength, 1, kChainLength)) / 2,
          x.head(kChainLength - 1).cwiseProduct(x.tail(kChainLength - 1))};
}

Slopes ChainSlopes(const Vector& x) {
  Matrix jacobian = Matrix::Zero(kChainLength - 1, kChainLength);
  jacobian.diagonal() = x.tail(kChainLength - 1);
  jacobian.diagonal(1) = x.head(kChainLength - 1);
  return {x.cwiseProduct(Vector::LinSpaced(kChainLength, 1, kChainLength)), jacobian.sparseView()};
}

// Takes so many random steps from `x`, and leaves it at their end.
std::unique_ptr<LocalModel> ChainModel(Vector& x, int steps) {
  std::srand(1);
  std::unique_ptr<LocalModel> model = MakeQuadraticModel(kChainLength, kChainLength - 1);
  Vector step;
  for (int k = 0; k <= steps; ++k) {
    if (k > 0) x += step = Vector::Random(kChainLength);
    model->MoveTo(step, ChainValues(x), ChainSlopes(x), Vector::Ones(kChainLength - 1));
  }
  return model;
}

TEST(SparseCurvature, AFewStepsShowAllOfItAlsoFromAStartWhereSlopesVanish) {
  Vector x = Vector::Ones(kChainLength);
  for (Index j = 0; j < kChainLength; j += 2) x[j] = 0;
  const std::unique_ptr<LocalModel> model = ChainModel(x, 3);
  const Vector d = Vector::Random(kChainLength);
  EXPECT_TRUE(model->ValuesAt(d).g.isApprox(ChainValues(x + d).g, 1e-6));
  EXPECT_TRUE(model->SlopesAt(d).jacobian.isApprox(ChainSlopes(x + d).jacobian, 1e-6));
  // The objective is too wide for a Hessian of its own, but separable.
  EXPECT_TRUE(model->SlopesAt(d).gradient.isApprox(ChainSlopes(x + d).gradient, 1e-6));
}

TEST(SparseCurvature, TheModelPassesThroughARejectedTrialAndStaysSparse) {
  Vector x = Vector::Ones(kChainLength);
  const std::unique_ptr<LocalModel> model = ChainModel(x, 0);
  const Vector d = Vector::Random(kChainLength);
  const Responses trial = ChainValues(x + d);
  model->Interpolate(d, trial);
  EXPECT_TRUE(model->ValuesAt(d).g.isApprox(trial.g, 1e-10));
  EXPECT_NEAR(model->ValuesAt(d).f, trial.f - ChainValues(x).f, 1e-8);
  EXPECT_EQ(model->SlopesAt(d).jacobian.nonZeros(), 2 * (kChainLength - 1));
}

TEST(SparseCurvature, WideResponsesAreLeftOutAndAllAreIfTheMemoryDoesNotSuffice) {
  for (const Index rows : {10, 1000}) {
    Matrix jacobian = Matrix::Zero(rows, kChainLength);
    jacobian.leftCols(50).setOnes();
    jacobian.row(0).setOnes();
    PartitionedCurvature curvature(kChainLength, rows);
    curvature.NotePattern({Vector::Unit(kChainLength, 0), jacobian.sparseView()});
    EXPECT_TRUE(curvature.left_out()[0]);
    EXPECT_EQ(curvature.left_out().count(), rows == 10 ? 1 : rows + 1);
  }
}

TEST(ConvexSum, IndefiniteTermsGiveASparseSumWithoutNegativeCurvature) {
  ConvexSum sum(kChainLength);
  // All share the last variable, as a collocation's rows share its duration.
  for (int j = 0; j + 2 < kChainLength; ++j) {
    sum.Add({j, j + 1, kChainLength - 1}, Matrix{{0, 1, 1}, {1, -1, 0}, {1, 0, 0}});
  }
  const SparseRows total = sum.Total();
  EXPECT_LT(total.nonZeros(), kChainLength * kChainLength / 5);
  const Matrix dense = total;
  EXPECT_EQ(dense, dense.transpose());
  EXPECT_GT(Eigen::SelfAdjointEigenSolver<Matrix>(dense).eigenvalues().minCoeff(), 0);
}

TEST(ConvexSum, TermsThatCancelAddNoCurvature) {
  ConvexSum sum(kChainLength);
  sum.Add({3, 7}, Matrix{{1, 5}, {5, 0}});
  sum.Add({3, 7, 9}, Matrix{{0, -5, 0}, {-5, 2, 0}, {0, 0, 3}});
  Vector expected = Vector::Zero(kChainLength);
  expected[3] = 1;
  expected[7] = 2;
  expected[9] = 3;
  EXPECT_TRUE(Matrix(sum.Total()).isApprox(Matrix(expected.asDiagonal()), 1e-12));
}

// Learns from short random steps on sum exp(x_j), whose gradient comes with the `error`.
SlopeBias BiasAfterSteps(const std::function<Vector()>& error) {
  std::srand(1);
  SlopeBias learnt;
  Vector x = Vector::Zero(3);
  Vector before = Vector::Ones(3) + error();
  for (int k = 0; k < 12; ++k) {
    const Vector step = 0.01 * Vector::Random(3);
    const Vector terms = (x + step).array().exp();
    const Vector after = terms + error();
    learnt.Learn(step, before, after, terms.sum() - x.array().exp().sum());
    x += step;
    before = after;
  }
  return learnt;
}

TEST(SlopeBias, TheValuesShowAWrongDerivative) {
  const SlopeBias learnt = BiasAfterSteps([] { return Vector{{0.0, 0.5, 0.0}}; });
  ASSERT_TRUE(learnt.is_evident());
  EXPECT_TRUE(learnt.bias().isApprox(Vector{{0.0, -0.5, 0.0}}, 0.02)) << learnt.bias();
}

TEST(SlopeBias, NeitherExactNorNoisyDerivativesHaveOne) {
  EXPECT_FALSE(BiasAfterSteps([] { return Vector(Vector::Zero(3)); }).is_evident());
  EXPECT_FALSE(BiasAfterSteps([] { return Vector(0.2 * Vector::Random(3)); }).is_evident());
}

}  // namespace
}  // namespace zetaopt
