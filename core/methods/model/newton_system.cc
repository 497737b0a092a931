#include "core/methods/model/newton_system.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "core/methods/model/dense_ldl.h"

namespace zetaopt {
namespace {

constexpr int64_t kDoubleBytes = sizeof(double);
constexpr int64_t kSparseEntryBytes = sizeof(double) + sizeof(int);

// What a step holds beside its Newton system: the program as planned and as normalized, each with
// the Jacobian and B's factors, and the vectors of the path and its moves.
int64_t ProgramBytes(const Hessian& hessian, const SparseRows& jacobian) {
  constexpr int64_t kPrograms = 2;
  constexpr int64_t kVectors = 50;
  return kPrograms * (kSparseEntryBytes * (jacobian.nonZeros() + hessian.sparse.nonZeros()) +
                      kDoubleBytes * hessian.factors.size()) +
         kVectors * kDoubleBytes * (jacobian.rows() + jacobian.cols());
}

// Without pivoting, smaller diagonals would lose all digits.
constexpr double kLeastDiagonal = 1e-9;
// Up to so many variables, B may be any dense matrix, and it is cheap to pivot.
constexpr Index kFewVariables = 100;

// B's factors U come in as further rows U'x - t / w = 0. With the positive weights w first, each
// partial sum of B is positive semidefinite, so that no pivot vanishes.
std::vector<Index> FactorsInOrder(const Hessian& hessian) {
  std::vector<Index> order;
  for (const double sign : {1, -1}) {
    for (Index k = 0; k < hessian.weights.size(); ++k) {
      if (std::isnormal(hessian.weights[k]) && sign * hessian.weights[k] > 0) order.push_back(k);
    }
  }
  return order;
}

// For dense rows that outnumber the variables. Folds them into the first block, B + P + J' Q^-1 J,
// except the stiff ones, whose tiny Q would swamp B there.
class VariableSystem final : public NewtonSystem {
 public:
  VariableSystem(const Hessian& hessian, const SparseRows& jacobian, Interruption& interruption)
      : interruption_(interruption),
        kernels_(interruption),
        pivots_rows_(jacobian.cols() <= kFewVariables),
        other_bytes_(ProgramBytes(hessian, jacobian) +
                     kDoubleBytes * jacobian.cols() * (jacobian.cols() + jacobian.rows())) {
    if (!ClaimSystem(jacobian.cols())) return;
    hessian_ = hessian.diagonal.asDiagonal();
    if (hessian.sparse.rows() > 0) hessian_ += hessian.sparse;
    gradients_ = jacobian.transpose();
    if (hessian.weights.size() == 0) return;
    kernels_.SubtractProducts(Strided(hessian.factors), Vector(-hessian.weights).data(), hessian_);
  }

  void Factorize(const Vector& p, const Vector& q) override {
    const Index n = p.size();
    FindStiffRows(q);
    const Index count = std::ssize(stiff_);
    if (!ClaimSystem(n + count)) return;

    folded_ = q.cwiseInverse();
    for (const Index i : stiff_) folded_[i] = 0;
    system_.setZero(n + count, n + count);
    system_.topLeftCorner(n, n) = hessian_;
    kernels_.SubtractProducts(Strided(gradients_), Vector(-folded_).data(),
                              system_.topLeftCorner(n, n));
    system_.diagonal().head(n) += p;
    for (Index k = 0; k < count; ++k) {
      system_.row(n + k).head(n) = gradients_.col(stiff_[k]);
      system_(n + k, n + k) = -q[stiff_[k]];
    }
    if (pivots_rows_) {
      pivoted_.compute(Matrix(system_.selfadjointView<Eigen::Lower>()));
      return;
    }
    system_.diagonal().head(n).array() += kLeastDiagonal;
    system_.diagonal().tail(count).array() -= kLeastDiagonal;
    pivots_.resize(n + count);
    kernels_.Factorize(system_, pivots_.data());
  }

  Vector Solve(const Vector& right_side) const override {
    if (interruption_.has_come()) return Vector::Zero(right_side.size());
    const Index n = gradients_.rows();
    const Vector v = right_side.tail(gradients_.cols());
    Vector reduced(n + std::ssize(stiff_));
    reduced.head(n) = right_side.head(n) + gradients_ * Vector(folded_.cwiseProduct(v));
    for (size_t k = 0; k < stiff_.size(); ++k) reduced[n + k] = v[stiff_[k]];
    reduced =
        pivots_rows_ ? Vector(pivoted_.solve(reduced)) : DenseLdl::Solve(system_, pivots_, reduced);
    Vector solution(right_side.size());
    solution << reduced.head(n), folded_.cwiseProduct(gradients_.transpose() * reduced.head(n) - v);
    for (size_t k = 0; k < stiff_.size(); ++k) solution[n + stiff_[k]] = reduced[n + k];
    return solution;
  }

 private:
  void FindStiffRows(const Vector& q) {
    // Folding a row costs as many digits as Q has leading zeros. A small system can afford to be
    // more careful.
    const double least_folded = pivots_rows_ ? 1e-3 : 1e-6;
    stiff_.resize(q.size());
    std::iota(stiff_.begin(), stiff_.end(), 0);
    std::stable_sort(stiff_.begin(), stiff_.end(), [&](Index i, Index j) { return q[i] < q[j]; });
    stiff_.resize(std::min(2 * gradients_.rows(), (q.array() < least_folded).count()));
  }

  bool ClaimSystem(Index size) {
    return interruption_.Claim(other_bytes_ + kDoubleBytes * size * size * (pivots_rows_ ? 3 : 1) +
                               DenseLdl::BytesFor(size));
  }

  Interruption& interruption_;
  DenseLdl kernels_;
  const bool pivots_rows_;
  const int64_t other_bytes_;
  // Its lower triangle.
  Matrix hessian_;
  // J'.
  Matrix gradients_;
  std::vector<Index> stiff_;
  Vector folded_;
  Matrix system_;
  Vector pivots_;
  Eigen::PartialPivLU<Matrix> pivoted_;
};

// For dense rows that are fewer than the variables, if B has no sparse part. With A = [J; U'] and
// the diagonal E = diag + P, it eliminates x = E^-1 (u - A'y), which leaves
//
//   (A E^-1 A' + diag(Q, 1 / w)) y = A E^-1 u - (v, 0).
class RowSystem final : public NewtonSystem {
 public:
  RowSystem(const Hessian& hessian, const SparseRows& jacobian, Interruption& interruption)
      : interruption_(interruption), kernels_(interruption), diagonal_(hessian.diagonal) {
    const std::vector<Index> factors = FactorsInOrder(hessian);
    const Index m = jacobian.rows();
    const Index size = m + std::ssize(factors);
    if (!interruption_.Claim(ProgramBytes(hessian, jacobian) + DenseLdl::BytesFor(size) +
                             kDoubleBytes * size * (size + jacobian.cols()))) {
      return;
    }
    gradients_.resize(jacobian.cols(), size);
    gradients_.leftCols(m) = jacobian.transpose();
    for (Index k = m; k < size; ++k) gradients_.col(k) = hessian.factors.col(factors[k - m]);
    inverse_weights_ = hessian.weights(factors).cwiseInverse();
  }

  void Factorize(const Vector& p, const Vector& q) override {
    // So few rows would not fill the kernels' tiles.
    constexpr Index kMostByDotProducts = 4;
    // The pivot of a row that depends on others must not be lost in rounding.
    constexpr double kLeastPivotShare = 1e-14;
    if (interruption_.has_come()) return;
    const Index size = gradients_.cols();
    inverse_ = ((diagonal_ + p).array() + kLeastDiagonal).inverse();
    if (size == 0) return;
    system_.setZero(size, size);
    if (size <= kMostByDotProducts) {
      for (Index j = 0; j < size; ++j) {
        for (Index i = j; i < size; ++i) {
          system_(i, j) = gradients_.col(i).cwiseProduct(inverse_).dot(gradients_.col(j));
        }
      }
    } else {
      kernels_.SubtractProducts(Strided(gradients_.transpose()), Vector(-inverse_).data(), system_);
    }
    auto of_rows = system_.diagonal().head(q.size());
    of_rows.array() += kLeastPivotShare * of_rows.array() + q.array() + kLeastDiagonal;
    system_.diagonal().tail(inverse_weights_.size()) += inverse_weights_;
    pivots_.resize(size);
    kernels_.Factorize(system_, pivots_.data());
  }

  Vector Solve(const Vector& right_side) const override {
    if (interruption_.has_come()) return Vector::Zero(right_side.size());
    const Index n = gradients_.rows();
    const Index m = right_side.size() - n;
    Vector solution(n + m);
    auto x = solution.head(n);
    x = inverse_.cwiseProduct(right_side.head(n));
    if (gradients_.cols() == 0) return solution;
    Vector y = gradients_.transpose() * x;
    y.head(m) -= right_side.tail(m);
    y = DenseLdl::Solve(system_, pivots_, std::move(y));
    x = right_side.head(n);
    x.noalias() -= gradients_ * y;
    x.array() *= inverse_.array();
    solution.tail(m) = y.head(m);
    return solution;
  }

 private:
  Interruption& interruption_;
  DenseLdl kernels_;
  const Vector& diagonal_;
  // A'.
  Matrix gradients_;
  Vector inverse_weights_;
  // Of E.
  Vector inverse_;
  Matrix system_;
  Vector pivots_;
};

// Without B's factors the system is quasi-definite, so it has an L D L' in any order. Their rows
// come last.
class SparseSystem final : public NewtonSystem {
 public:
  SparseSystem(const Hessian& hessian, const SparseRows& jacobian, SparseLdl& factors,
               Interruption& interruption)
      : interruption_(interruption), factors_(factors) {
    const std::vector<Index> border = FactorsInOrder(hessian);
    const Index n = jacobian.cols();
    const Index m = jacobian.rows();
    const Index size = n + m + std::ssize(border);
    const Index entries =
        hessian.sparse.nonZeros() / 2 + jacobian.nonZeros() + n * std::ssize(border);
    // The triangle, and the indices of its analysis, which are most while it is being ordered.
    constexpr int64_t kTriangles = 4;
    const int64_t bytes =
        ProgramBytes(hessian, jacobian) + kTriangles * kSparseEntryBytes * (size + entries);
    if (!interruption_.Claim(bytes)) return;
    own_diagonal_.setZero(size);
    own_diagonal_.head(n) = hessian.diagonal;
    own_diagonal_.tail(std::ssize(border)) = -hessian.weights(border).cwiseInverse();
    lower_.resize(size, size);
    lower_.reserve(entries);
    for (Index i = 0; i < size; ++i) {
      lower_.startVec(i);
      if (i < hessian.sparse.rows()) {
        for (SparseRows::InnerIterator entry(hessian.sparse, i); entry; ++entry) {
          if (entry.col() < i) lower_.insertBack(i, entry.col()) = entry.value();
          if (entry.col() == i) own_diagonal_[i] += entry.value();
        }
      } else if (i >= n + m) {
        for (Index j = 0; j < n; ++j) {
          lower_.insertBack(i, j) = hessian.factors(j, border[i - n - m]);
        }
      } else if (i >= n) {
        for (SparseRows::InnerIterator entry(jacobian, i - n); entry; ++entry) {
          lower_.insertBack(i, entry.col()) = entry.value();
        }
      }
    }
    lower_.finalize();
    factors_.Analyze(lower_, std::ssize(border), bytes);
  }

  void Factorize(const Vector& p, const Vector& q) override {
    if (interruption_.has_come()) return;
    Vector diagonal = own_diagonal_;
    diagonal.head(p.size()).array() += p.array() + kLeastDiagonal;
    diagonal.segment(p.size(), q.size()).array() -= q.array() + kLeastDiagonal;
    factors_.Factorize(lower_, diagonal);
  }

  Vector Solve(const Vector& right_side) const override {
    if (interruption_.has_come()) return Vector::Zero(right_side.size());
    Vector bordered = Vector::Zero(lower_.rows());
    bordered.head(right_side.size()) = right_side;
    return factors_.Solve(bordered).head(right_side.size());
  }

 private:
  Interruption& interruption_;
  SparseLdl& factors_;
  // The system without P and Q.
  SparseRows lower_;
  Vector own_diagonal_;
};

}  // namespace

std::unique_ptr<NewtonSystem> NewtonSystem::For(const Hessian& hessian, const SparseRows& jacobian,
                                                SparseLdl& sparse_factors,
                                                Interruption& interruption) {
  constexpr Index kRowsLikeOneVariable = 10;
  // A dense matrix may have so many times the entries of the Jacobian that it stands for.
  constexpr Index kMostPadding = 4;
  const Index n = jacobian.cols();
  const Index m = jacobian.rows();
  const Index most_entries = kMostPadding * jacobian.nonZeros();
  if (n > kFewVariables && m <= n && n * m <= most_entries && hessian.sparse.nonZeros() == 0) {
    return std::make_unique<RowSystem>(hessian, jacobian, interruption);
  }
  if (n * std::max(n, m) <= most_entries ||
      std::max(n, m / kRowsLikeOneVariable) <= kFewVariables) {
    return std::make_unique<VariableSystem>(hessian, jacobian, interruption);
  }
  return std::make_unique<SparseSystem>(hessian, jacobian, sparse_factors, interruption);
}

}  // namespace zetaopt
