#include "core/methods/barrier/lbfgs_metric.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace zetaopt {
namespace {

// The least cosine between a step and its change of gradient that single precision can tell.
constexpr double kLeastCosine = 1e-6;

// Resizes `matrix`, whose last entries move up and left to leave a last row and column of zeros.
template <typename PairMatrix>
void MakeRoom(PairMatrix& matrix, Index rows, Index columns, Index kept_columns) {
  const PairMatrix older = matrix.bottomRightCorner(rows - 1, kept_columns);
  matrix.setZero(rows, columns);
  matrix.topLeftCorner(rows - 1, kept_columns) = older;
}

}  // namespace

// All over the free variables.
struct LbfgsMetric::Sums {
  // With u, v and the newest change.
  PairStore::Products of_pairs;
  GradientPair plain;
  double residual = 0;

  void operator+=(const Sums& other) {
    of_pairs += other.of_pairs;
    plain += other.plain;
    residual += other.residual;
  }
};

void LbfgsMetric::Clear(Index capacity) {
  pairs_.Clear(capacity);
  new_pair_.reset();
}

void LbfgsMetric::Learn(const SecantPair& pair) {
  const auto& [step, change, products] = pair;
  const double step_norm = std::sqrt(products.aa);
  const double change_norm = std::sqrt(products.bb);
  if (!(products.ab > kLeastCosine * step_norm * change_norm)) return;
  pairs_.Add();
  const Index older = count() - 1;
  MakeRoom(sy_, count(), count(), older);
  MakeRoom(yy_, count(), count(), older);
  MakeRoom(ratios_, count(), 1, std::min<Index>(older, 1));
  ratios_(older) = step_norm / change_norm;
  new_pair_ = NewPair{&step, &change, 1 / step_norm, 1 / change_norm};
}

LbfgsMetric::Measures LbfgsMetric::Measure(const Vector& u, const Vector& v, const Mask& free,
                                           const Vector* lengths) {
  lengths_ = lengths;
  const Sums sums = MultiplyFreeParts(u, v, free);
  ChangeFreeVariables(free);
  const Index newest = count() - 1;
  for (Index k = 0; k <= newest && new_pair_; ++k) {
    sy_(k, newest) = sums.of_pairs(2 * k, 2);
    yy_(k, newest) = yy_(newest, k) = sums.of_pairs(2 * k + 1, 2);
  }
  new_pair_.reset();
  return {RunFirstLoop(sums, u.size()), sums.residual};
}

LbfgsMetric::Sums LbfgsMetric::MultiplyFreeParts(const Vector& u, const Vector& v,
                                                 const Mask& free) {
  return crew_.Sum(u.size(), [&](Block block) {
    alignas(kCacheLine) BlockVector free_u(block.size);
    alignas(kCacheLine) BlockVector free_v(block.size);
    alignas(kCacheLine) BlockVector free_change;
    ApplyMask(block, free, &u[block.begin], free_u.data());
    ApplyMask(block, free, &v[block.begin], free_v.data());
    const double residual = free_u.lpNorm<1>();
    if (lengths_ != nullptr) {
      free_u.array() *= block(*lengths_).array();
      free_v.array() *= block(*lengths_).array();
    }
    if (new_pair_) {
      const Index column = 2 * (count() - 1);
      pairs_.Write(block, column, *new_pair_->step, new_pair_->step_factor);
      pairs_.Write(block, column + 1, *new_pair_->change, new_pair_->change_factor);
      pairs_.Read(block, column + 1, free_change);
      ApplyMask(block, free, free_change.data(), free_change.data());
    }
    return Sums{pairs_.ProductsWith(block, {free_u.data(), free_v.data(),
                                            (new_pair_ ? free_change : free_u).data()}),
                GradientPair::Euclidean(free_u, free_v), residual};
  });
}

void LbfgsMetric::ChangeFreeVariables(const Mask& free) {
  if (empty() || free_.size() == 0) free_ = free;
  if (std::memcmp(free.data(), free_.data(), free.size()) == 0) return;
  PairMatrix<1> s(count(), 1);
  PairMatrix<1> y(count(), 1);
  for (Index j = 0; j < free.size(); ++j) {
    if (free[j] == free_[j]) continue;
    const double sign = free[j] - free_[j];
    free_[j] = free[j];
    for (Index k = 0; k < count(); ++k) {
      s(k) = pairs_.At(j, 2 * k);
      y(k) = pairs_.At(j, 2 * k + 1);
    }
    for (Index k = 0; k < count(); ++k) {
      sy_.col(k) += (sign * y(k)) * s.col(0);
      yy_.col(k) += (sign * y(k)) * y.col(0);
    }
  }
}

bool LbfgsMetric::IsTrusted(Index k) const {
  // Below this, the free part of a change is lost in the rounding of ChangeFreeVariables().
  constexpr double kLeastSquare = 1e-12;
  return yy_(k, k) > kLeastSquare && sy_(k, k) > kLeastCosine * std::sqrt(yy_(k, k));
}

// With q what the first loop leaves of a vector v, and alpha its coefficients,
// v'Hv = gamma q'q + sum alpha^2 s'y: the inner products need no second loop.
GradientPair LbfgsMetric::RunFirstLoop(const Sums& sums, Index variables) {
  alphas_.setZero(count(), 2);
  leftovers_.resize(count(), 2);
  Eigen::Matrix2d plain;
  plain << sums.plain.aa, sums.plain.ab, sums.plain.ab, sums.plain.bb;
  Eigen::Matrix2d learnt = Eigen::Matrix2d::Zero();
  gamma_ = 0;
  for (Index k = count() - 1; k >= 0; --k) {
    leftovers_.row(k) = sums.of_pairs.row(2 * k + 1).head<2>();
    if (!IsTrusted(k)) continue;
    // The newest pair's scale is that of the stiffest directions. If the pairs can span all of
    // those, the softest scale is better: it finds the flat directions sooner.
    if (gamma_ == 0 || variables <= PairStore::kCapacity) {
      gamma_ = std::max(gamma_, ratios_(k) * sy_(k, k) / yy_(k, k));
    }
    Eigen::RowVector2d alpha = sums.of_pairs.row(2 * k).head<2>();
    for (Index j = k + 1; j < count(); ++j) alpha -= sy_(k, j) * alphas_.row(j);
    alphas_.row(k) = alpha /= sy_(k, k);
    learnt += ratios_(k) * sy_(k, k) * alpha.transpose() * alpha;
  }
  if (gamma_ == 0) {
    Clear(pairs_.capacity());
    gamma_ = 1;
  } else {
    plain -= leftovers_.transpose().lazyProduct(alphas_);
    leftovers_ -= yy_.lazyProduct(alphas_);
    plain -= alphas_.transpose().lazyProduct(leftovers_);
  }
  learnt += gamma_ * plain;
  return {learnt(0, 0), learnt(0, 1), learnt(1, 1)};
}

void LbfgsMetric::Descend(const Vector& u, const Vector& v, double share, Vector& direction) const {
  // Of the columns, in -H (u + share v).
  PairStore::Shares shares = PairStore::Shares::Zero();
  for (Index k = 0; k < count(); ++k) {
    if (!IsTrusted(k)) continue;
    const double alpha = alphas_(k, 0) + share * alphas_(k, 1);
    double along = gamma_ * (leftovers_(k, 0) + share * leftovers_(k, 1));
    for (Index j = 0; j < k; ++j) along -= shares[2 * j] * sy_(j, k);
    shares[2 * k] = along / sy_(k, k) - ratios_(k) * alpha;
    shares[2 * k + 1] = gamma_ * alpha;
  }
  ResizeLong(direction, u.size());
  crew_.ForEach(u.size(), [&](Block block) {
    alignas(kCacheLine) BlockVector sum = -gamma_ * (block(u) + share * block(v));
    if (lengths_ != nullptr) sum.array() *= block(*lengths_).array();
    pairs_.AddCombination(block, shares, sum.data());
    if (lengths_ != nullptr) sum.array() *= block(*lengths_).array();
    ApplyMask(block, free_, sum.data(), &direction[block.begin]);
  });
}

}  // namespace zetaopt
