// The factorizations, and the forms of the Newton system that use them.

#include <gtest/gtest.h>

#include <cstdint>
#include <cstdlib>

#include "core/methods/model/newton_system.h"

namespace zetaopt {
namespace {

// Its leading half is positive definite, and the rest negative definite.
Matrix QuasiDefinite(Index size) {
  Matrix matrix = Matrix(Matrix::Random(size, size)).selfadjointView<Eigen::Lower>();
  matrix.diagonal().setConstant(-size);
  matrix.diagonal().head(size / 2) *= -1;
  return matrix;
}

// The entries left of the diagonal, of seven points in a cube.
SparseRows CubeStencil(int side) {
  const int size = side * side * side;
  SparseRows lower(size, size);
  for (int i = 0; i < size; ++i) {
    lower.startVec(i);
    for (const int offset : {side * side, side, 1}) {
      if (i >= offset) lower.insertBack(i, i - offset) = 1.0 / (1 + (i + offset) % 5);
    }
  }
  lower.finalize();
  return lower;
}

TEST(DenseLdlTest, SolvesAtSizesThatFillNoWholeTile) {
  for (const Index size : {1, 7, 17, 301}) {
    const Matrix matrix = QuasiDefinite(size);
    const Vector solution = Vector::Random(size);
    Interruption never;
    Matrix factor = matrix.triangularView<Eigen::Lower>();
    Vector pivots(size);
    DenseLdl(never).Factorize(factor, pivots.data());
    EXPECT_LT(MaxNorm(DenseLdl::Solve(factor, pivots, matrix * solution) - solution), 1e-12);
  }
}

TEST(DenseLdlTest, CanBeBrokenOff) {
  Interruption interruption;
  interruption.Watch([] { return true; }, nullptr);
  Matrix factor = QuasiDefinite(600);
  Vector pivots = Vector::Zero(factor.rows());
  DenseLdl(interruption).Factorize(factor, pivots.data());
  EXPECT_TRUE(interruption.has_come());
  EXPECT_EQ(pivots.tail(1)[0], 0);
}

TEST(SparseLdlTest, SolvesOnePatternAfterAnother) {
  Interruption never;
  SparseLdl factors(never);
  double shift = 7;
  // The largest has supernodes of full width.
  for (const int side : {2, 13, 13, 5}) {
    const SparseRows lower = CubeStencil(side);
    Vector diagonal = Vector::Constant(lower.rows(), ++shift);
    diagonal.tail(lower.rows() / 3) *= -1;
    const Vector solution = Vector::Random(lower.rows());
    factors.Analyze(lower, 2, 0);
    factors.Factorize(lower, diagonal);
    const Vector right_side =
        lower * solution + lower.transpose() * solution + diagonal.cwiseProduct(solution);
    EXPECT_LT(MaxNorm(factors.Solve(right_side) - solution), 1e-12);
  }
}

TEST(SparseLdlTest, OrdersAnArrowSoThatItDoesNotFill) {
  constexpr int kSize = 2000;
  SparseRows lower(kSize, kSize);
  for (int i = 1; i < kSize; ++i) lower.insert(i, 0) = 1;
  lower.makeCompressed();
  int64_t claimed = 0;
  Interruption interruption;
  interruption.Watch(nullptr, [&](int64_t bytes) {
    claimed = bytes;
    return true;
  });
  SparseLdl(interruption).Analyze(lower, 0, 0);
  EXPECT_GT(claimed, 8 * kSize);
  EXPECT_LT(claimed, 100 * kSize);
}

TEST(NewtonSystemTest, EachFormSolvesWithFactorsOfEitherSign) {
  struct Shape {
    Index variables;
    Index rows;
    Index width;
  };
  for (const auto [n, m, width] : {Shape{12, 5, 12}, Shape{120, 150, 120}, Shape{150, 30, 150},
                                   Shape{150, 1, 150}, Shape{150, 0, 0}, Shape{150, 140, 4}}) {
    std::srand(1);
    Matrix rows = Matrix::Zero(m, n);
    for (Index i = 0; i < m; ++i) rows.row(i).segment(i % (n - width + 1), width).setRandom();
    const SparseRows jacobian = rows.sparseView();
    // Taken in this order, the first factor would make B + P singular.
    const Vector unit = Vector::Random(n).normalized();
    const Hessian hessian{Vector::Ones(n), unit.replicate(1, 3), Vector{{-2.0, 0.0, 3.0}}};
    Vector q = Vector::Random(m).cwiseAbs();
    q.head(m / 3).setConstant(1e-7);

    Interruption never;
    SparseLdl factors(never);
    const auto system = NewtonSystem::For(hessian, jacobian, factors, never);
    system->Factorize(Vector::Ones(n), q);
    const Vector right_side = Vector::Random(n + m);
    const Vector solution = system->Solve(right_side);
    const Vector x = solution.head(n);
    const Vector y = solution.tail(m);
    EXPECT_LT(MaxNorm(hessian * x + x + jacobian.transpose() * y - right_side.head(n)), 1e-6) << m;
    EXPECT_LT(MaxNorm(jacobian * x - q.cwiseProduct(y) - right_side.tail(m)), 1e-6) << m;
  }
}

}  // namespace
}  // namespace zetaopt
