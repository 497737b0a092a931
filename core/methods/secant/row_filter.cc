// The slope filter with one variance for each row: Broyden's update for the values, and then its
// transpose for the products, each shared out in proportion to the variances.

#include "core/methods/secant/slope_filter.h"

namespace zetaopt {
namespace {

class RowFilter final : public SlopeFilter {
 public:
  void Reset(const Vector& variances) override { variances_ = variances; }
  void Inflate(Index row, double factor) override { variances_[row] *= factor; }
  double Variance(Index row) const override { return variances_[row]; }
  double VarianceAlong(Index row, const Vector& step) const override {
    return variances_[row] * step.squaredNorm();
  }

  Correction Update(const Innovation& innovation) override {
    const Index count = std::ssize(innovation.rows);
    const Matrix none = Matrix::Zero(innovation.step.size(), count);
    Correction correction{none, none, Vector::Zero(count)};
    Vector before(count);
    for (Index t = 0; t < count; ++t) before[t] = variances_[innovation.rows[t]];

    TakeValues(innovation, before, correction);
    Vector after = before;
    if (innovation.weights.cols() > 0) after += innovation.drift_variances;
    for (Index k = 0; k < innovation.weights.cols(); ++k) {
      TakeProduct(innovation, k, before, after, correction);
    }
    for (Index t = 0; t < count; ++t) variances_[innovation.rows[t]] = after[t];
    return correction;
  }

  void Transfer(Archive& archive) override { archive(variances_); }

 private:
  // A value shows one of a row's n directions, and its variance falls by at most that share.
  static void TakeValues(const Innovation& innovation, Vector& before, Correction& correction) {
    const Vector& step = innovation.step;
    const double length = step.squaredNorm();
    for (Index t = 0; t < before.size(); ++t) {
      const double drift = innovation.drift_variances[t];
      const double variance = (before[t] + drift / 4) * length + innovation.value_noise[t];
      if (!(variance > 0)) continue;
      correction.before.col(t) = innovation.values[t] * (before[t] / variance) * step;
      correction.drift.col(t) = innovation.values[t] * (drift / 2 / variance) * step;
      correction.drift_shown[t] = drift / 4 * length / variance;
      before[t] *= 1 - before[t] * length / variance / static_cast<double>(step.size());
    }
  }

  static void TakeProduct(const Innovation& innovation, Index k, const Vector& before,
                          Vector& after, Correction& correction) {
    const Vector weights = innovation.weights.col(k);
    const double variance = weights.cwiseAbs2().dot(after);
    if (!(variance > 0)) return;
    Vector miss = innovation.products.col(k);
    for (Index t = 0; t < weights.size(); ++t) {
      if (weights[t] != 0)
        miss -= weights[t] * (correction.before.col(t) + correction.drift.col(t));
    }
    for (Index t = 0; t < weights.size(); ++t) {
      if (weights[t] == 0) continue;
      const double gain = weights[t] / variance;
      const double drift = innovation.drift_variances[t];
      correction.before.col(t) += gain * before[t] * miss;
      correction.drift.col(t) += gain * drift * miss;
      correction.drift_shown[t] += gain * weights[t] * drift * static_cast<double>(miss.size());
      after[t] *= std::max(0.0, 1 - gain * weights[t] * after[t]);
    }
  }

  Vector variances_;
};

}  // namespace

std::unique_ptr<SlopeFilter> MakeRowFilter() { return std::make_unique<RowFilter>(); }

}  // namespace zetaopt
