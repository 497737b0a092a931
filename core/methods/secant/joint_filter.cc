// The slope filter with a full covariance. A linear row's gradient is then exact after as many
// steps as there are variables, and all rows' after as many different sets of weights as there are
// rows.

#include <algorithm>
#include <cmath>

#include "core/methods/secant/constants.h"
#include "core/methods/secant/slope_filter.h"

namespace zetaopt {
namespace {

// Takes observations  h'z = y  of a state z, one by one. The covariance is P - F F' after them,
// where each adds the column  (P - F F') h / sqrt(h'(P - F F') h + noise)  to F. There are no
// products of matrices, since the order of their sums would depend on the processor's caches.
class SequentialUpdate {
 public:
  SequentialUpdate(Index size, Index most_observations)
      : state_(Vector::Zero(size)), factors_(size, most_observations) {}

  const Vector& state() const { return state_; }
  auto factors() const { return factors_.leftCols(count_); }

  // `spread` is P h.
  void Observe(const Vector& h, Vector spread, double y, double noise) {
    const double prior = h.dot(spread);
    spread -= factors() * Vector(factors().transpose() * h);
    const double left = h.dot(spread);
    if (!(left > secant::kRoundingOfVariance * prior)) return;
    state_ += (y - h.dot(state_)) / (left + noise) * spread;
    factors_.col(count_++) = spread / std::sqrt(left + noise);
  }

 private:
  Vector state_;
  Matrix factors_;
  Index count_ = 0;
};

// The entry of row i and variable j has the index  i n + j  in u, and that of e follows all of u.
class JointFilter final : public SlopeFilter {
 public:
  JointFilter(Index variables, Index rows) : n_(variables), rows_(rows), size_(variables * rows) {}

  void Reset(const Vector& variances) override { covariance_ = ByEntry(variances).asDiagonal(); }

  void Inflate(Index row, double factor) override {
    covariance_.middleRows(row * n_, n_) *= std::sqrt(factor);
    covariance_.middleCols(row * n_, n_) *= std::sqrt(factor);
  }

  double Variance(Index row) const override {
    return std::max(0.0, covariance_.diagonal().segment(row * n_, n_).mean());
  }

  double VarianceAlong(Index row, const Vector& step) const override {
    return std::max(0.0, step.dot(covariance_.block(row * n_, row * n_, n_, n_) * step));
  }

  Correction Update(const Innovation& innovation) override {
    const Vector drift = ByEntry(innovation.drift_variances);
    SequentialUpdate update(2 * size_, rows_ + innovation.products.size());
    ObserveProducts(innovation, drift, update);
    ObserveValues(innovation, drift, update);

    Correction correction{Eigen::Map<const Matrix>(update.state().data(), n_, rows_),
                          Eigen::Map<const Matrix>(update.state().data() + size_, n_, rows_),
                          Vector::Zero(rows_)};
    for (Index i = 0; i < rows_; ++i) {
      if (innovation.drift_variances[i] == 0) continue;
      correction.drift_shown[i] = update.factors().middleRows(size_ + i * n_, n_).squaredNorm() /
                                  innovation.drift_variances[i];
    }

    const bool moves = innovation.weights.cols() > 0;
    if (moves) covariance_.diagonal() += drift;
    covariance_.diagonal() *= 1 + secant::kRoundingOfVariance;
    for (Index k = 0; k < update.factors().cols(); ++k) {
      Vector factor = update.factors().col(k).head(size_);
      if (moves) factor += update.factors().col(k).tail(size_);
      covariance_.noalias() -= factor * factor.transpose();
    }
    return correction;
  }

  void Transfer(Archive& archive) override { archive(covariance_); }

 private:
  Vector ByEntry(const Vector& by_row) const {
    Vector entries(size_);
    for (Index i = 0; i < rows_; ++i) entries.segment(i * n_, n_).setConstant(by_row[i]);
    return entries;
  }

  void ObserveProducts(const Innovation& innovation, const Vector& drift,
                       SequentialUpdate& update) const {
    for (Index k = 0; k < innovation.weights.cols(); ++k) {
      for (Index j = 0; j < n_; ++j) {
        Vector on_before = Vector::Zero(size_);
        for (Index i = 0; i < rows_; ++i) on_before[i * n_ + j] = innovation.weights(i, k);
        Observe(on_before, 1, drift, innovation.products(j, k), 0, update);
      }
    }
  }

  void ObserveValues(const Innovation& innovation, const Vector& drift,
                     SequentialUpdate& update) const {
    for (Index i = 0; i < rows_; ++i) {
      Vector on_before = Vector::Zero(size_);
      on_before.segment(i * n_, n_) = innovation.step;
      Observe(on_before, 0.5, drift, innovation.values[i], innovation.value_noise[i], update);
    }
  }

  // That  on_before'(u + share e) = y.
  void Observe(const Vector& on_before, double share, const Vector& drift, double y, double noise,
               SequentialUpdate& update) const {
    Vector h(2 * size_);
    h << on_before, share * on_before;
    Vector spread = Vector::Zero(2 * size_);
    for (Index entry = 0; entry < size_; ++entry) {
      if (on_before[entry] == 0) continue;
      spread.head(size_) += on_before[entry] * covariance_.col(entry);
      spread[size_ + entry] = share * on_before[entry] * drift[entry];
    }
    update.Observe(h, std::move(spread), y, noise);
  }

  const Index n_;
  const Index rows_;
  const Index size_;
  // Of u.
  Matrix covariance_;
};

}  // namespace

std::unique_ptr<SlopeFilter> MakeJointFilter(Index variables, Index rows) {
  return std::make_unique<JointFilter>(variables, rows);
}

}  // namespace zetaopt
