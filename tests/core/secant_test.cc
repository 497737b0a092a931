// The parts of the Jacobian's estimate.

#include <gtest/gtest.h>

#include <cmath>

#include "core/methods/secant/jacobian_estimate.h"
#include "core/methods/secant/retreat.h"
#include "core/methods/secant/weight_choice.h"

namespace zetaopt {
namespace {

// Of full rank, and without any pattern.
Matrix Scrambled(Index rows, Index columns, int seed) {
  return Matrix::NullaryExpr(rows, columns, [seed](Index i, Index j) {
    return std::sin(seed + 7.0 * i * i + 3.0 * j * j + 5.0 * i * j);
  });
}

// Linear rows, of which the filter is told that they do not drift.
class LinearRows {
 public:
  static constexpr Index kVariables = 5;
  static constexpr Index kRows = 3;

  explicit LinearRows(std::unique_ptr<SlopeFilter> filter) : filter_(std::move(filter)) {
    filter_->Reset(Vector::Ones(kRows));
  }

  // With a column for each row.
  const Matrix& error() const { return error_; }

  void Show(const Vector& step, const Matrix& weights) {
    const Vector none = Vector::Zero(kRows);
    const Correction correction = filter_->Update(
        {{0, 1, 2}, step, error_.transpose() * step, none, none, weights, error_ * weights});
    error_ -= correction.before + correction.drift;
  }

 private:
  std::unique_ptr<SlopeFilter> filter_;
  Matrix error_ = Scrambled(kVariables, kRows, 1);
};

TEST(SlopeFilter, AFirstUpdateIsTheTwoSidedRankOneUpdate) {
  const Vector s = Scrambled(5, 1, 2);
  const Vector w = Scrambled(3, 1, 3);
  for (const bool is_joint : {true, false}) {
    LinearRows rows(is_joint ? MakeJointFilter(5, 3) : MakeRowFilter());
    const Matrix least = (Matrix::Identity(5, 5) - s * s.transpose() / s.dot(s)) * rows.error() *
                         (Matrix::Identity(3, 3) - w * w.transpose() / w.dot(w));
    rows.Show(s, w);
    EXPECT_LT(MaxNorm(rows.error() - least), 1e-12) << is_joint;
  }
}

TEST(SlopeFilter, TheJointOneFindsLinearRowsFromAsManyStepsAsVariables) {
  LinearRows rows(MakeJointFilter(5, 3));
  for (Index k = 0; k < 5; ++k) {
    EXPECT_GT(MaxNorm(rows.error()), 1e-2);
    rows.Show(Scrambled(5, 5, 2).col(k), Matrix(3, 0));
  }
  EXPECT_LT(MaxNorm(rows.error()), 1e-6);
}

TEST(SlopeFilter, OrFromAsManySetsOfWeightsAsRows) {
  LinearRows rows(MakeJointFilter(5, 3));
  for (Index k = 0; k < 3; ++k) {
    EXPECT_GT(MaxNorm(rows.error()), 1e-2);
    rows.Show(Vector::Zero(5), Scrambled(3, 3, 2).col(k));
  }
  EXPECT_LT(MaxNorm(rows.error()), 1e-6);
}

TEST(SlopeFilter, AMissIsCurvatureWhereTheSlopeWasKnown) {
  for (const bool is_joint : {true, false}) {
    const auto filter = is_joint ? MakeJointFilter(1, 2) : MakeRowFilter();
    filter->Reset(Vector{{0.0, 1.0}});
    const Correction correction = filter->Update(
        {{0, 1}, Vector{{2.0}}, Vector{{6.0, 6.0}}, Vector::Zero(2), Vector{{1.0, 0.0}}});
    EXPECT_EQ(correction.before, (Matrix{{0.0, 3.0}})) << is_joint;
    EXPECT_EQ(correction.drift, (Matrix{{6.0, 0.0}})) << is_joint;
  }
}

TEST(JacobianEstimate, ReproducesTheProductsWhateverTheRowsUnits) {
  // The second size is too large for the joint filter.
  for (const Index n : {4, 200}) {
    const Matrix jacobian = Vector{{1e-6, 1.0, 1e6, 3.0}}.asDiagonal() * Scrambled(4, n, 1);
    const Vector scale = Vector::Ones(n);
    JacobianEstimate estimate({n, 4, 2}, 4);
    JacobianEstimate::Rows kept{-jacobian.rowwise().norm()};
    estimate.ChooseFirstWeights(kept.g);
    Matrix products = jacobian.transpose() * estimate.weights();
    kept.jacobian = estimate.AtStart(kept.g, {products.col(0), products.col(1)}, scale);
    for (int k = 0; k < 8; ++k) {
      const Vector step = 0.01 * Scrambled(n, 8, 2).col(k);
      const Vector g = kept.g + jacobian * step;
      estimate.ChooseWeights(jacobian.rowwise().norm().cwiseInverse(), step, kept.g, g);
      products = jacobian.transpose() * estimate.weights();
      const JacobianEstimate::Rows predicted{kept.g + kept.jacobian * step, kept.jacobian};
      kept = {
          g,
          estimate.AfterKept({step, kept, predicted, g}, {products.col(0), products.col(1)}, scale)
              .after};
      const Matrix estimated = Matrix(kept.jacobian).transpose() * estimate.weights();
      EXPECT_TRUE(estimated.col(0).isApprox(products.col(0))) << n << ", " << k;
      EXPECT_EQ(estimated.col(1), products.col(1)) << n << ", " << k;
    }
    for (Index i = 0; i < 4; ++i) {
      EXPECT_TRUE(Matrix(kept.jacobian).row(i).isApprox(jacobian.row(i), 0.01)) << n << ", " << i;
    }
  }
}

Matrix WeightsFor(const Vector& multipliers, Index sets) {
  const Vector ones = Vector::Ones(4);
  const Vector g = (multipliers.array() > 0).select(0, Vector{{-9.0, -1.0, -9.0, -9.0}});
  return ChooseWeights(
      {StandingOf(multipliers, g, ones, 4), {0, 1, 2, 3}, multipliers, ones, sets, 100});
}

TEST(WeightChoice, EnoughSolvesGoToTheActiveRowsAndThenTheNearest) {
  EXPECT_EQ(WeightsFor(Vector{{0.0, 0.0, 4.0, 1.0}}, 3),
            (Matrix{{0, 0, 0}, {1, 0, 0}, {0, 0, 1}, {0, 1, 0}}));
}

TEST(WeightChoice, TooFewStillSpanTheMultipliers) {
  EXPECT_EQ(WeightsFor(Vector{{2.0, 0.0, 4.0, 1.0}}, 2),
            (Matrix{{1.0, 0.0}, {0.0, 0.0}, {0.0, 1.0}, {0.5, 0.0}}));
}

TEST(Adjoints, TheNearestExactMultipliersLieInTheSpanAndKeepTheirSigns) {
  const Adjoints adjoints{Matrix{{1, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, Matrix{{1, -2, 4}}};
  const Vector nearest = adjoints.Nearest(Vector{{1.0, 3.0, -1.0, -1.0}}, Vector::Ones(4), 3);
  EXPECT_EQ(nearest, (Vector{{2.0, 2.0, 0.0, -1.0}}));
  EXPECT_EQ(adjoints.Product(nearest)[0], -2);
  EXPECT_EQ(adjoints.Terms(nearest)[0], 6);
}

TEST(Retreat, KeepsMostOfTheGainOfANarrowMiss) {
  // The largest x with x^2 <= 1.
  const auto at = [](double x) { return Point{Vector{{x}}, -x, Vector{{x * x - 1}}}; };
  Retreat retreat;
  retreat.Note(at(0));
  EXPECT_FALSE(retreat.Take());
  retreat.Note(at(1.01));
  const double x = retreat.Take().value()[0];
  EXPECT_GT(x, 0.97);
  EXPECT_LT(x, 1);
  retreat.Note(at(x));
  retreat.Note(at(1.01));
  retreat.Note(at(0.999));
  EXPECT_FALSE(retreat.Take());
}

}  // namespace
}  // namespace zetaopt
