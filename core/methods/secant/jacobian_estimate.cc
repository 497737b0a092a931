#include "core/methods/secant/jacobian_estimate.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/methods/secant/weight_choice.h"

namespace zetaopt {
namespace {

// A column for each of the `rows`.
Matrix GatherRows(const SparseRows& jacobian, const std::vector<Index>& rows) {
  Matrix columns = Matrix::Zero(jacobian.cols(), std::ssize(rows));
  for (Index t = 0; t < columns.cols(); ++t) {
    for (SparseRows::InnerIterator entry(jacobian, rows[t]); entry; ++entry) {
      columns(entry.col(), t) = entry.value();
    }
  }
  return columns;
}

// The reverse. The other rows are empty.
SparseRows ScatterRows(const Matrix& columns, const std::vector<Index>& rows, Index all_rows) {
  SparseRows jacobian(all_rows, columns.rows());
  jacobian.reserve((columns.array() != 0).count());
  for (Index i = 0, t = 0; i < all_rows; ++i) {
    jacobian.startVec(i);
    if (t == columns.cols() || rows[t] != i) continue;
    for (Index j = 0; j < columns.rows(); ++j) {
      if (columns(j, t) != 0) jacobian.insertBack(i, j) = columns(j, t);
    }
    ++t;
  }
  jacobian.finalize();
  return jacobian;
}

double Squared(double value) { return value * value; }

}  // namespace

JacobianEstimate::JacobianEstimate(const EstimateSize& size, Index inequalities)
    : size_(size),
      inequalities_(inequalities),
      filter_(size.is_joint() ? MakeJointFilter(size.variables, size.rows) : MakeRowFilter()),
      proven_sizes_(Vector::Zero(size.rows)),
      is_exact_(size.rows) {}

// --- The weights

// Nothing is known yet of a row's unit but its value. The first set weighs the rows as the
// logarithmic barrier does.
void JacobianEstimate::ChooseFirstWeights(const Vector& g) {
  const double largest = g.isZero(0) ? 1 : MaxNorm(g);
  sizes_ = (g.array() == 0).select(largest, g.cwiseAbs());
  const Vector none = Vector::Zero(g.size());
  const Vector ones = Vector::Ones(g.size());
  RowStanding standing = StandingOf(none, g, largest * ones, inequalities_);
  tracked_ = ChooseTrackedRows(standing, size_.tracked_rows());
  weights_ = zetaopt::ChooseWeights({standing, tracked_, none, ones, size_.weight_sets()});
  for (const Index i : tracked_) {
    if (weights_.row(i).tail(weights_.cols() - 1).isZero(0)) weights_(i, 0) = 1 / sizes_[i];
  }
  weights_.col(0) = NormalizedWeights(weights_.col(0));
}

void JacobianEstimate::ChooseWeights(const Vector& multipliers, const Vector& step,
                                     const Vector& kept_g, const Vector& g) {
  const Vector sizes = has_secants_ ? sizes_ : FirstSizes(step, kept_g, g);
  const RowStanding standing =
      StandingOf(multipliers.cwiseProduct(sizes), g, MaxNorm(step) * sizes, inequalities_);
  tracked_ = ChooseTrackedRows(standing, size_.tracked_rows());
  Vector doubts = Vector::Ones(g.size());
  for (const Index i : tracked_) {
    const double variance = filter_->Variance(i) + drifts_[i] * step.squaredNorm();
    doubts[i] = std::sqrt(variance / PriorVariance(i));
  }
  Vector signed_right = multipliers;
  signed_right.head(inequalities_) = multipliers.head(inequalities_).cwiseMax(0);
  weights_ = zetaopt::ChooseWeights(
      {standing, tracked_, signed_right, doubts, size_.weight_sets(), designs_});
}

// --- The start

double JacobianEstimate::PriorVariance(Index row) const {
  return Squared(sizes_[row]) / static_cast<double>(size_.variables);
}

// At first a row is thought to change by its own size over a unit step. With a tenth of that
// variance, or ten times it, CEC changes by 3%.
void JacobianEstimate::ResetFilter() {
  drifts_ = sizes_.cwiseAbs2() / static_cast<double>(size_.variables);
  Vector variances = drifts_;
  for (Index i = 0; i < size_.rows; ++i) variances[i] *= is_exact_[i] ? 0 : 1;
  filter_->Reset(variances);
}

void JacobianEstimate::TakeProducts(const std::vector<VectorView>& products, const Vector& scale) {
  std::swap(earlier_adjoints_, adjoints_);
  adjoints_ = {weights_, Matrix(size_.variables, weights_.cols())};
  for (Index k = 0; k < weights_.cols(); ++k) {
    adjoints_.products.col(k) = products[k].cwiseProduct(scale);
  }
  ++designs_;
}

SparseRows JacobianEstimate::AtStart(const Vector& g, const std::vector<VectorView>& products,
                                     const Vector& scale) {
  TakeProducts(products, scale);
  return EstimateFromProducts(g);
}

SparseRows JacobianEstimate::EstimateFromProducts(const Vector& g) {
  std::fill(is_exact_.begin(), is_exact_.end(), 0);
  ResetFilter();
  std::vector<Index> rows;
  for (Index i = 0; i < size_.rows; ++i) {
    if (size_.tracks_all() || !adjoints_.weights.row(i).isZero(0)) rows.push_back(i);
  }
  const Rows unknown{g, SparseRows(size_.rows, size_.variables)};
  return Correct({Vector::Zero(size_.variables), unknown, unknown, g}, rows, true).after;
}

Vector JacobianEstimate::FirstSizes(const Vector& step, const Vector& kept_g,
                                    const Vector& g) const {
  const double most = secant::kMostCancellation * adjoints_.products.col(0).norm();
  Vector sizes = sizes_;
  for (Index i = 0; i < size_.rows; ++i) {
    if (is_exact_[i]) continue;
    if (g[i] != kept_g[i]) sizes[i] = std::abs(g[i] - kept_g[i]) / MaxNorm(step);
    const double weight = adjoints_.weights(i, 0);
    if (most > 0 && weight * sizes[i] > most) sizes[i] = most / weight;
  }
  return sizes;
}

// The first trial shows the rows' units, by which the start's products are shared out anew.
void JacobianEstimate::StartOver(Trial& trial) {
  has_secants_ = true;
  sizes_ = FirstSizes(trial.step, trial.kept.g, trial.g);
  trial.kept.jacobian = EstimateFromProducts(trial.kept.g);
  trial.predicted = {trial.kept.g + trial.kept.jacobian * trial.step, trial.kept.jacobian};
}

// --- A trial

JacobianEstimate::Jacobians JacobianEstimate::AfterKept(Trial trial,
                                                        const std::vector<VectorView>& products,
                                                        const Vector& scale) {
  if (!has_secants_) StartOver(trial);
  TakeProducts(products, scale);
  proven_sizes_ = proven_sizes_.cwiseMax((trial.g - trial.kept.g).cwiseAbs() / trial.step.norm());
  Jacobians jacobians = Correct(trial, tracked_, true);
  FollowUntrackedRows(trial);
  return jacobians;
}

SparseRows JacobianEstimate::AfterRejected(Trial trial, const Vector& multipliers) {
  if (!has_secants_) StartOver(trial);
  RowStanding standing = StandingOf(multipliers.cwiseProduct(sizes_), trial.g,
                                    MaxNorm(trial.step) * sizes_, inequalities_);
  for (Index i = 0; i < size_.rows; ++i) standing.prices[i] += is_exact_[i] ? 1 : 0;
  tracked_ = ChooseTrackedRows(standing, size_.tracked_rows());
  const Jacobians jacobians = Correct(trial, tracked_, false);
  FollowUntrackedRows(trial);
  return jacobians.before;
}

JacobianEstimate::Jacobians JacobianEstimate::Correct(const Trial& trial,
                                                      const std::vector<Index>& rows,
                                                      bool is_kept) {
  Matrix before = GatherRows(trial.kept.jacobian, rows);
  Matrix after = GatherRows(trial.predicted.jacobian, rows);
  Innovation innovation = CompareValues(trial, rows);
  if (is_kept) CompareProducts(after, innovation);
  const Correction correction = filter_->Update(innovation);
  LearnDrifts(innovation, correction);

  for (Index t = 0; t < before.cols(); ++t) {
    // A row that had no estimate stays empty, so that the model learns no curvature from it.
    const bool stays = is_exact_[rows[t]] || (is_kept && before.col(t).isZero(0));
    if (!stays) before.col(t) += correction.before.col(t);
  }
  if (!is_kept) return {.before = ScatterRows(before, rows, size_.rows)};
  after += correction.before + correction.drift;
  MatchProducts(innovation, after);
  LearnSizes(rows, after);
  return {ScatterRows(before, rows, size_.rows), ScatterRows(after, rows, size_.rows)};
}

Innovation JacobianEstimate::CompareValues(const Trial& trial, const std::vector<Index>& rows) {
  const Index count = std::ssize(rows);
  const double length = trial.step.squaredNorm();
  Innovation innovation{rows, trial.step, Vector(count), Vector(count), Vector(count)};
  for (Index t = 0; t < count; ++t) {
    const Index i = rows[t];
    const double miss = trial.g[i] - trial.predicted.g[i];
    const double rounding = Squared(secant::kRoundingOfValue * (std::abs(trial.g[i]) + sizes_[i]));
    const double variance =
        filter_->VarianceAlong(i, trial.step) + drifts_[i] * Squared(length / 2) + rounding;
    if (const double excess = Squared(miss / secant::kSurprise) / variance; excess > 1) {
      filter_->Inflate(i, excess);
      drifts_[i] *= excess;
    }
    innovation.values[t] = miss;
    innovation.drift_variances[t] = drifts_[i] * length;
    innovation.value_noise[t] = drifts_[i] * Squared(secant::kCubicShare * length) + rounding;
  }
  return innovation;
}

void JacobianEstimate::CompareProducts(const Matrix& predicted, Innovation& innovation) const {
  innovation.weights.resize(predicted.cols(), adjoints_.weights.cols());
  innovation.products = adjoints_.products;
  for (Index k = 0; k < innovation.weights.cols(); ++k) {
    for (Index t = 0; t < predicted.cols(); ++t) {
      const double weight = innovation.weights(t, k) = adjoints_.weights(innovation.rows[t], k);
      if (weight != 0) innovation.products.col(k) -= weight * predicted.col(t);
    }
  }
}

// The likeliest variance is the drift's sum of squares over the number of entries that were shown,
// as in MacKay's "Bayesian interpolation".
void JacobianEstimate::LearnDrifts(const Innovation& innovation, const Correction& correction) {
  const double length = innovation.step.squaredNorm();
  if (length == 0) return;
  for (Index t = 0; t < correction.drift.cols(); ++t) {
    const Index i = innovation.rows[t];
    const double sum =
        secant::kWeightOfBelief * drifts_[i] + correction.drift.col(t).squaredNorm() / length;
    drifts_[i] = std::max(sum / (secant::kWeightOfBelief + correction.drift_shown[t]),
                          Squared(secant::kLeastDrift) * PriorVariance(i));
  }
}

// The filter meets the products only to its rounding, and would fill in a single row's zeros.
void JacobianEstimate::MatchProducts(const Innovation& innovation, Matrix& slopes) {
  std::fill(is_exact_.begin(), is_exact_.end(), 0);
  for (Index k = 0; k < innovation.weights.cols(); ++k) {
    const Vector weights = innovation.weights.col(k);
    if ((weights.array() != 0).count() == 1) {
      Index t = 0;
      weights.cwiseAbs().maxCoeff(&t);
      slopes.col(t) = adjoints_.products.col(k) / weights[t];
      is_exact_[innovation.rows[t]] = 1;
      proven_sizes_[innovation.rows[t]] = slopes.col(t).norm();
      continue;
    }
    Vector shares = weights;
    for (Index t = 0; t < shares.size(); ++t) shares[t] *= PriorVariance(innovation.rows[t]);
    shares /= shares.dot(weights);
    const Vector miss = adjoints_.products.col(k) - slopes * weights;
    slopes.noalias() += miss * shares.transpose();
  }
}

void JacobianEstimate::LearnSizes(const std::vector<Index>& rows, const Matrix& slopes) {
  for (Index t = 0; t < slopes.cols(); ++t) {
    const Index i = rows[t];
    const double unknown = is_exact_[i] ? 0 : filter_->Variance(i) * slopes.rows();
    const double size = std::sqrt(slopes.col(t).squaredNorm() + unknown);
    if (size > 0) sizes_[i] = size;
  }
}

// Of these only the size is known, from their values.
void JacobianEstimate::FollowUntrackedRows(const Trial& trial) {
  if (size_.tracks_all()) return;
  const double length = MaxNorm(trial.step);
  Vector variances(size_.rows);
  for (Index i = 0; i < size_.rows; ++i) {
    if (std::binary_search(tracked_.begin(), tracked_.end(), i)) {
      variances[i] = filter_->Variance(i);
      continue;
    }
    if (const double change = std::abs(trial.g[i] - trial.kept.g[i]); change > 0) {
      sizes_[i] = std::max(secant::kSizeFade * sizes_[i], change / length);
    }
    variances[i] = drifts_[i] = PriorVariance(i);
  }
  filter_->Reset(variances);
}

// The errors were taken to be alike in all variables, in scales that have proved wrong.
void JacobianEstimate::Rescale(const Vector& factors, const SparseRows& jacobian) {
  adjoints_.products = factors.asDiagonal() * adjoints_.products;
  for (Index i = 0; i < size_.rows; ++i) {
    if (const double norm = jacobian.row(i).norm(); norm > 0) sizes_[i] = norm;
    proven_sizes_[i] = is_exact_[i] ? sizes_[i] : proven_sizes_[i] * factors.minCoeff();
  }
  ResetFilter();
  designs_ = 0;
}

// --- What is exact

// With the nearest exact multipliers p and q at the step's two ends, the products differ by
//
//   J_new'p - J_old'q  =  (J_new - J_old)'q + J_new'(p - q),
//
// and each entry gives up as much as the last term may be, by the estimate and by the products.
Vector JacobianEstimate::ProvenChange(const Vector& multipliers, const SparseRows& jacobian) const {
  const Vector p = NearestExact(multipliers);
  const Vector q = earlier_adjoints_.Nearest(p, sizes_, inequalities_);
  if (p.isZero(0)) return Vector::Zero(size_.variables);
  const Vector change = adjoints_.Product(p) - earlier_adjoints_.Product(q);
  const double mismatch = (p - q).cwiseProduct(sizes_).norm() / p.cwiseProduct(sizes_).norm();
  const Vector doubt = jacobian.cwiseAbs().transpose() * (p - q).cwiseAbs() +
                       mismatch * (adjoints_.Terms(p) + earlier_adjoints_.Terms(q));
  return change - change.cwiseMin(doubt).cwiseMax(-doubt);
}

void JacobianEstimate::Transfer(Archive& archive) {
  archive(*filter_, tracked_, weights_, adjoints_, earlier_adjoints_, sizes_, proven_sizes_,
          drifts_, is_exact_, has_secants_, designs_);
}

}  // namespace zetaopt
