// The limited-memory metric, on vectors of several blocks, against the textbook's two loops.

#include <gtest/gtest.h>

#include <deque>

#include "core/methods/barrier/lbfgs_metric.h"

namespace zetaopt {
namespace {

struct TextbookPair {
  Vector s;
  Vector y;
};

// H q on the free variables. The newest pair comes first.
Vector TwoLoops(std::deque<TextbookPair> pairs, const Vector& free, Vector q) {
  q = q.cwiseProduct(free);
  std::vector<double> alphas;
  for (auto& [s, y] : pairs) {
    s = s.cwiseProduct(free);
    y = y.cwiseProduct(free);
    q -= alphas.emplace_back(s.dot(q) / s.dot(y)) * y;
  }
  q *= pairs[0].s.dot(pairs[0].y) / pairs[0].y.squaredNorm();
  for (size_t k = pairs.size(); k-- > 0;) {
    const auto& [s, y] = pairs[k];
    q += (alphas[k] - y.dot(q) / s.dot(y)) * s;
  }
  return q;
}

TEST(LbfgsMetric, AgreesWithTheTwoLoopsWhilePairsAndFreeVariablesChange) {
  constexpr Index kLength = kBlockSize + 1024 + 85;
  constexpr double kSinglePrecision = 1e-6;
  const Vector curvatures = Vector::LinSpaced(kLength, 1, 30);
  const Vector u = Vector::Random(kLength);
  const Vector v = u + Vector::Random(kLength);
  Crew crew(1);
  LbfgsMetric metric(kLength, crew);
  std::deque<TextbookPair> pairs;
  Mask mask = Mask::Ones(kLength);
  for (Index k = 0; k < PairStore::kCapacity + 3; ++k) {
    const Vector s = Vector::Random(kLength);
    const Vector y = s.cwiseProduct(curvatures);
    pairs.push_front({s, y});
    if (std::ssize(pairs) > PairStore::kCapacity) pairs.pop_back();
    for (Index j = k % 5; j < kLength; j += 97) mask[j] ^= 1;
    metric.Learn({s, y, GradientPair::Euclidean(s, y)});
    const auto [products, residual] = metric.Measure(u, v, mask);
    if (k > 1 && k < PairStore::kCapacity) continue;

    const Vector free = mask.cast<double>();
    const Vector of_u = TwoLoops(pairs, free, u);
    const Vector of_v = TwoLoops(pairs, free, v);
    Vector direction;
    metric.Descend(u, v, 0.5, direction);
    EXPECT_TRUE(direction.isApprox(-(of_u + 0.5 * of_v), kSinglePrecision)) << k;
    EXPECT_NEAR(products.aa / u.dot(of_u), 1, kSinglePrecision);
    EXPECT_NEAR(products.ab / u.dot(of_v), 1, kSinglePrecision);
    EXPECT_NEAR(products.bb / v.dot(of_v), 1, kSinglePrecision);
    EXPECT_NEAR(residual / u.cwiseAbs().dot(free), 1, 1e-12);
  }
}

}  // namespace
}  // namespace zetaopt
