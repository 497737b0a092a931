#include "core/methods/secant/weight_choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/methods/secant/constants.h"

namespace zetaopt {
namespace {

// The `count` of the `rows` with the highest scores, the highest first.
std::vector<Index> HighestRows(std::vector<Index> rows, const Vector& scores, Index count) {
  const Vector keys = scores.array().isNaN().select(0, scores);
  std::partial_sort(rows.begin(), rows.begin() + count, rows.end(), [&](Index a, Index b) {
    return keys[a] != keys[b] ? keys[a] > keys[b] : a < b;
  });
  rows.resize(count);
  return rows;
}

Vector ImportanceOf(const RowStanding& standing) {
  return standing.prices + secant::kPriceOfNearness * standing.nearness;
}

// 2 for each active row, which outweighs any importance, and 0 for the others.
Vector PrecedenceOf(const RowStanding& standing) {
  return 2 * (standing.prices.array() > secant::kActivePrice).cast<double>();
}

}  // namespace

RowStanding StandingOf(const Vector& terms, const Vector& g, const Vector& reaches,
                       Index inequalities) {
  RowStanding standing{terms.cwiseAbs(), Vector::Ones(g.size())};
  if (const double largest = MaxNorm(terms); largest > 0) standing.prices /= largest;
  for (Index i = 0; i < inequalities; ++i) {
    if (g[i] == 0) continue;
    const double share = reaches[i] / (reaches[i] + std::abs(g[i]));
    standing.nearness[i] = g[i] < 0 ? share : 2 - share;
  }
  return standing;
}

std::vector<Index> ChooseTrackedRows(const RowStanding& standing, Index count) {
  std::vector<Index> rows(standing.prices.size());
  std::iota(rows.begin(), rows.end(), 0);
  rows = HighestRows(std::move(rows), ImportanceOf(standing) + PrecedenceOf(standing), count);
  std::sort(rows.begin(), rows.end());
  return rows;
}

Vector NormalizedWeights(const Vector& weights) {
  const int exponent = std::ilogb(MaxNorm(weights));
  return weights.unaryExpr([exponent](double weight) { return std::ldexp(weight, -exponent); });
}

Matrix ChooseWeights(const WeightRequest& request) {
  const RowStanding& standing = request.standing;
  const Vector precedence = PrecedenceOf(standing);
  const Index active = (precedence.array() > 0).count();
  const bool covers =
      (precedence.array() > 0 || standing.nearness.array() >= 1).count() <= request.sets;
  Vector scores = ImportanceOf(standing).cwiseProduct(request.doubts.cwiseMin(1));
  if (covers) scores += precedence;

  Matrix weights = Matrix::Zero(scores.size(), request.sets);
  const std::vector<Index> singles = HighestRows(request.tracked, scores, request.sets);
  for (Index k = 0; k < request.sets; ++k) weights(singles[k], request.sets - 1 - k) = 1;
  if (covers || request.earlier_designs * request.sets < secant::kFirstSolvesPerRow * active) {
    return weights;
  }

  Vector rest = Vector::Zero(scores.size());
  for (const Index i : request.tracked) rest[i] = request.multipliers[i];
  for (Index k = 0; k + 1 < request.sets; ++k) rest[singles[k]] = 0;
  if (!rest.isZero(0)) weights.col(0) = NormalizedWeights(rest);
  return weights;
}

}  // namespace zetaopt
