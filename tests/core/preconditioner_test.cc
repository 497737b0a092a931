// The diagonal under the adjoint form's metric, on gradients whose curvature is known.

#include "core/methods/barrier/preconditioner.h"

#include <gtest/gtest.h>

#include "core/methods/barrier/lbfgs_metric.h"
#include "core/methods/barrier/sizes.h"

namespace zetaopt {
namespace {

using Law = Preconditioner::Law;

// Every scale is 1.
StandardProblem SizingProblem(Index variables, double lower) {
  return {.start = Vector::Constant(variables, lower + 0.5),
          .lower = Vector::Constant(variables, lower),
          .upper = Vector::Constant(variables, lower + 1),
          .inequalities = 2};
}

TEST(FirstLaw, IsTheBoldestThatTheBoundsAllow) {
  EXPECT_EQ(Preconditioner::FirstLawFor(SizingProblem(30, 0.01)), Law::kReciprocal);
  EXPECT_EQ(Preconditioner::FirstLawFor(SizingProblem(30, 0)), Law::kSlopes);
  EXPECT_EQ(Preconditioner::FirstLawFor(SizingProblem(30, -0.01)), Law::kUniform);
  StandardProblem with_coordinates = SizingProblem(30, 0.01);
  with_coordinates.lower.head(10).setConstant(-1);
  EXPECT_EQ(Preconditioner::FirstLawFor(with_coordinates), Law::kReciprocal);
}

TEST(FirstLaw, IsUniformForFewVariablesGivenScalesOrNoRows) {
  EXPECT_EQ(Preconditioner::FirstLawFor(SizingProblem(20, 0.01)), Law::kUniform);
  StandardProblem shape = SizingProblem(30, 0.01);
  shape.scale = Vector::Ones(30);
  EXPECT_EQ(Preconditioner::FirstLawFor(shape), Law::kUniform);
  StandardProblem unconstrained = SizingProblem(30, 0.01);
  unconstrained.inequalities = 0;
  EXPECT_EQ(Preconditioner::FirstLawFor(unconstrained), Law::kUniform);
}

TEST(Sizes, FallAlongTheirReciprocalsWhileOtherVariablesGoStraight) {
  const Domain domain({.start = Eigen::Vector4d(1, 1, 1, 1),
                       .lower = Eigen::Vector4d(0.5, 0.5, 0, 1),
                       .upper = Eigen::Vector4d(4.5, 4.5, 4, 1)});
  const Vector design = Eigen::Vector4d(2, 2, 2, 1);
  EXPECT_EQ(Vector(DistancesToZero(domain, {0, 4}, design)), Eigen::Vector4d(0.5, 0.5, 1, 1));
  Vector bent(4);
  BendFallingSizes(domain, {0, 4}, design, Eigen::Vector4d(-1, 1, -1, 0), 0.5, bent);
  // The first would have reached zero, and is halved instead.
  EXPECT_EQ(bent, Eigen::Vector4d(-0.25, 0.5, -0.5, 0));
}

// Short random steps about a design of several blocks, whose sizes and slopes each span a factor
// of 50. The merit is stationary there, and has a diagonal Hessian.
class PreconditionerTest : public ::testing::Test {
 protected:
  static constexpr Index kVariables = kBlockSize + 100;
  static constexpr double kStepLength = 1e-4;

  void Begin(Law law) {
    gradient_.MoveTo(design_, slopes_, -slopes_, {1, 1}, nullptr);
    preconditioner_.Begin(law);
  }

  Vector Step(const Vector& curvatures) {
    Vector step = kStepLength * Vector::Random(kVariables);
    design_ += step;
    gradient_.MoveTo(design_, slopes_, (design_ - centre_).cwiseProduct(curvatures) - slopes_,
                     {1, 1}, &step);
    return step;
  }

  Law LawAfterSomeSteps(Law first, const Vector& curvatures) {
    Begin(first);
    for (int k = 0; k < 10 && preconditioner_.is_active(); ++k) {
      preconditioner_.ReviewLaw(Step(curvatures));
    }
    return preconditioner_.law();
  }

  static Vector Spread() { return 0.02 + 0.98 * Vector::Random(kVariables).array().pow(4); }

  const Vector centre_ = Spread();
  const Vector slopes_ = Spread();
  Vector design_ = centre_;
  Crew crew_{1};
  const Domain domain_{SizingProblem(kVariables, 0.01)};
  MeritGradient gradient_{domain_, crew_};
  Preconditioner preconditioner_{domain_, crew_, design_, gradient_};
};

TEST_F(PreconditionerTest, FindsTheLawThatTheCurvaturesFollow) {
  for (const Law first : {Law::kSlopes, Law::kReciprocal}) {
    EXPECT_EQ(LawAfterSomeSteps(first, slopes_.cwiseQuotient(centre_)), Law::kReciprocal);
    EXPECT_EQ(LawAfterSomeSteps(first, slopes_), Law::kSlopes);
    EXPECT_EQ(LawAfterSomeSteps(first, Vector::Ones(kVariables)), Law::kUniform);
  }
}

TEST_F(PreconditionerTest, KeepsItsLawAndLengthsIfTheGradientDoesNotChange) {
  const Vector none = Vector::Zero(kVariables);
  EXPECT_EQ(LawAfterSomeSteps(Law::kSlopes, none), Law::kSlopes);
  const Vector before = *preconditioner_.lengths();
  preconditioner_.Learn(Step(none), 1);
  EXPECT_EQ(*preconditioner_.lengths(), before);
}

TEST_F(PreconditionerTest, ShortensTheVariablesThatAreStifferThanItsLaw) {
  constexpr Index kHalf = kVariables / 2;
  Vector curvatures = slopes_;
  curvatures.head(kHalf) *= 9;
  Begin(Law::kSlopes);
  const Vector by_law = *preconditioner_.lengths();
  for (int k = 0; k < 200; ++k) preconditioner_.Learn(Step(curvatures), 1);
  const Vector corrections = preconditioner_.lengths()->cwiseQuotient(by_law);
  EXPECT_NEAR(corrections.tail(kHalf).mean() / corrections.head(kHalf).mean(), 3, 0.3);
}

TEST_F(PreconditionerTest, GivesTheMetricNewtonsStepFromOnePair) {
  const Vector curvatures = slopes_.cwiseQuotient(centre_);
  Begin(Law::kReciprocal);
  LbfgsMetric metric(kVariables, crew_);
  Step(curvatures);
  metric.Learn(preconditioner_.Learn(Step(curvatures), 0));
  metric.Measure(gradient_.sum(), gradient_.b(), gradient_.free(), preconditioner_.lengths());
  Vector direction;
  metric.Descend(gradient_.sum(), gradient_.b(), 0, direction);
  EXPECT_TRUE(direction.isApprox(centre_ - design_, 0.01));
}

}  // namespace
}  // namespace zetaopt
