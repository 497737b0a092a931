// The factorizations that let the server break off a step.

#include <gtest/gtest.h>

#include "core/methods/model/dense_lu.h"
#include "core/methods/model/sparse_ldl.h"

namespace zetaopt {
namespace {

// Large enough to go by panels, and in need of pivoting: its diagonal is zero.
Matrix Unpivoted() {
  constexpr Index kSize = 1230;
  Matrix matrix = Matrix::Random(kSize, kSize);
  matrix.diagonal().setZero();
  return matrix;
}

TEST(DenseLuTest, SolvesByPanels) {
  const Matrix matrix = Unpivoted();
  const Vector solution = Vector::LinSpaced(matrix.rows(), -1, 1);
  Interruption never;
  DenseLu factors;
  factors.Factorize(matrix, never);
  EXPECT_LT(MaxNorm(factors.Solve(matrix * solution) - solution), 1e-8);
}

TEST(DenseLuTest, CanBeBrokenOff) {
  int polls = 0;
  Interruption interruption;
  interruption.Watch([&] { return ++polls == 2; }, nullptr);
  DenseLu().Factorize(Unpivoted(), interruption);
  EXPECT_TRUE(interruption.has_come());
}

TEST(SparseLdlTest, SolvesAQuasiDefiniteSystemAndForetellsItsFill) {
  // A full first row fills all of L.
  constexpr int kSize = 7;
  Matrix matrix = Matrix::Zero(kSize, kSize);
  matrix.row(0).setOnes();
  matrix.col(0).setOnes();
  matrix.diagonal() << 2, -1, -2, -3, -4, -5, -6;
  const SparseLdl::Upper upper = Matrix(matrix.triangularView<Eigen::Upper>()).sparseView();
  const Vector solution = Vector::LinSpaced(kSize, -1, 2);
  Interruption never;
  SparseLdl factors;
  EXPECT_EQ(factors.Analyze(upper, never), 12 * kSize * (kSize - 1) / 2);
  factors.Factorize(upper, never);
  EXPECT_LT(MaxNorm(factors.Solve(matrix * solution) - solution), 1e-12);
}

}  // namespace
}  // namespace zetaopt
