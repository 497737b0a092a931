// The model of structural responses, and the choice between it and the quadratic one.

#include "core/methods/model/power_model.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <utility>

#include "core/methods/model/centring.h"
#include "core/methods/model/model_choice.h"

namespace zetaopt {
namespace {

// Three sizes, their sum as the objective, and one row that is a sum of one function of each.
class ThreeSizes {
 public:
  using Term = std::function<double(double)>;

  ThreeSizes(Term term, Term slope) : term_(std::move(term)), slope_(std::move(slope)) {
    choice.quadratic().MoveTo({}, ValuesAt(x_), SlopesAt(x_), kMultiplier);
  }

  Responses ValuesAfter(const Vector& step) const { return ValuesAt(x_ + step); }

  void Take(const Vector& step) {
    const Vector to = x_ + step;
    choice.Judge(step, ValuesAt(to), kMultiplier, {1, Vector::Zero(1), Vector::Ones(1)});
    choice.Learn(step, ValuesAt(to), SlopesAt(to));
    x_ = to;
    choice.quadratic().MoveTo(step, ValuesAt(to), SlopesAt(to), kMultiplier);
  }

  double LowestStep() const {
    Box box{Vector::Constant(3, -kInfinity), Vector::Constant(3, kInfinity)};
    choice.Confine(box);
    return box.lower[0];
  }

 private:
  static inline const Vector kMultiplier = Vector::Ones(1);

  Responses ValuesAt(const Vector& x) const {
    return {x.sum(), Vector::Constant(1, x.unaryExpr(term_).sum())};
  }
  Slopes SlopesAt(const Vector& x) const {
    return {Vector::Ones(3), Matrix(x.unaryExpr(slope_).transpose()).sparseView()};
  }

  const Term term_;
  const Term slope_;
  Vector x_ = Vector::LinSpaced(3, 1, 2);
  const StandardProblem problem_{.start = x_,
                                 .lower = Vector::Constant(3, 0.01),
                                 .upper = Vector::Constant(3, 10),
                                 .scale = Vector::Ones(3),
                                 .inequalities = 1};
  const Domain domain_{problem_};

 public:
  ModelChoice choice{MakeQuadraticModel(3, 1), problem_, domain_, x_};
};

ThreeSizes InversePower(int p) {
  return {[p](double x) { return std::pow(x, -p); },
          [p](double x) { return -p * std::pow(x, -p - 1); }};
}

Vector Shrinking() { return Vector::LinSpaced(3, -0.3, -0.1); }
Vector Mixed() { return Vector::LinSpaced(3, -0.2, 0.9); }

TEST(PowerModel, LearnsAWholePowerExactlyFromOneStep) {
  for (const int p : {1, 2, 3}) {
    ThreeSizes sizes = InversePower(p);
    sizes.Take(Shrinking());
    ASSERT_TRUE(sizes.choice.has_chosen_powers()) << p;
    EXPECT_NEAR(sizes.choice.chosen().ValuesAt(Mixed()).g[0], sizes.ValuesAfter(Mixed()).g[0],
                1e-12)
        << p;
  }
}

TEST(PowerModel, ItsSlopesAndHessianAreThoseOfItsValues) {
  ThreeSizes sizes([](double x) { return std::pow(x, -1.6); },
                   [](double x) { return -1.6 * std::pow(x, -2.6); });
  sizes.Take(Shrinking());
  const Approximation& model = sizes.choice.chosen();
  const Vector d = Mixed();
  const Vector curvatures = model.HessianAt({1, Vector::Constant(1, 2)}, d).diagonal;
  for (Index j = 0; j < 3; ++j) {
    const Vector h = 1e-6 * Vector::Unit(3, j);
    const auto slope = [&](const Vector& at) { return model.SlopesAt(at).jacobian.coeff(0, j); };
    EXPECT_NEAR((model.ValuesAt(d + h).g[0] - model.ValuesAt(d - h).g[0]) / 2e-6, slope(d), 1e-6);
    EXPECT_NEAR(2 * (slope(d + h) - slope(d - h)) / 2e-6, curvatures[j], 1e-5);
  }
}

TEST(PowerModel, AnAsymptoteClosesInOnAVariableThatOscillates) {
  ThreeSizes sizes = InversePower(1);
  EXPECT_DOUBLE_EQ(sizes.LowestStep(), -0.5);
  sizes.Take(Shrinking());
  sizes.Take(-Shrinking());
  EXPECT_NEAR(sizes.LowestStep(), -0.5 * 0.7, 1e-12);
}

TEST(ModelChoice, LeavesThePowersForAQuadraticResponse) {
  ThreeSizes sizes([](double x) { return 10 * x * x; }, [](double x) { return 20 * x; });
  EXPECT_TRUE(sizes.choice.has_chosen_powers());
  for (int k = 0; k < 4; ++k) sizes.Take(-Shrinking());
  EXPECT_FALSE(sizes.choice.has_chosen_powers());
  EXPECT_EQ(sizes.LowestStep(), -kInfinity);
}

TEST(Centring, GivesUpWhatTheErrorsCostAndNothingOnceTheModelIsRight) {
  Centring centring;
  centring.Learn(2, 4);
  EXPECT_EQ(centring.share(), 0.5);
  centring.Learn(9, 0);
  EXPECT_EQ(centring.share(), 1);
  for (int k = 0; k < 4; ++k) centring.Learn(0, 4);
  EXPECT_EQ(centring.share(), 0);
}

}  // namespace
}  // namespace zetaopt
