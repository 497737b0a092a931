#include "core/methods/model/newton_system.h"

#include <Eigen/LU>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <numeric>
#include <vector>

namespace zetaopt {
namespace {

// Folds the rows into the first block, except the stiff ones, whose tiny Q would swamp B there.
class DenseSystem final : public NewtonSystem {
 public:
  DenseSystem(const Hessian& hessian, const SparseRows& jacobian)
      : hessian_(hessian.diagonal.asDiagonal()), jacobian_(jacobian) {
    if (hessian.weights.size() == 0) return;
    const Matrix weighted = hessian.factors * hessian.weights.asDiagonal();
    hessian_ += weighted * hessian.factors.transpose();
  }

  void Factorize(const Vector& p, const Vector& q) override {
    constexpr double kStiff = 1e-3;
    const Index n = p.size();
    stiff_.resize(q.size());
    std::iota(stiff_.begin(), stiff_.end(), 0);
    std::stable_sort(stiff_.begin(), stiff_.end(), [&](Index i, Index j) { return q[i] < q[j]; });
    const Index count = std::min(2 * n, (q.array() < kStiff).count());
    stiff_.resize(count);

    folded_ = q.cwiseInverse();
    for (const Index i : stiff_) folded_[i] = 0;
    const Matrix weighted = folded_.asDiagonal() * jacobian_;
    Matrix system = Matrix::Zero(n + count, n + count);
    system.topLeftCorner(n, n) = hessian_;
    system.topLeftCorner(n, n).noalias() += jacobian_.transpose() * weighted;
    system.diagonal().head(n) += p;
    for (Index k = 0; k < count; ++k) {
      system.col(n + k).head(n) = jacobian_.row(stiff_[k]);
      system.row(n + k).head(n) = jacobian_.row(stiff_[k]);
      system(n + k, n + k) = -q[stiff_[k]];
    }
    factors_.compute(system);
  }

  Vector Solve(const Vector& right_side) const override {
    const Index n = jacobian_.cols();
    const Vector v = right_side.tail(jacobian_.rows());
    Vector reduced(factors_.rows());
    reduced.head(n) = right_side.head(n) + jacobian_.transpose() * Vector(folded_.cwiseProduct(v));
    for (size_t k = 0; k < stiff_.size(); ++k) reduced[n + k] = v[stiff_[k]];
    reduced = factors_.solve(reduced).eval();
    Vector solution(right_side.size());
    solution << reduced.head(n), folded_.cwiseProduct(jacobian_ * reduced.head(n) - v);
    for (size_t k = 0; k < stiff_.size(); ++k) solution[n + stiff_[k]] = reduced[n + k];
    return solution;
  }

 private:
  Matrix hessian_;
  Matrix jacobian_;
  std::vector<Index> stiff_;
  Vector folded_;
  Eigen::PartialPivLU<Matrix> factors_;
};

// With B's diagonal alone the system is quasi-definite, so it has an L D L' in any order. B's
// factors come in through the Woodbury identity.
class SparseSystem final : public NewtonSystem {
 public:
  SparseSystem(const Hessian& hessian, const SparseRows& jacobian)
      : hessian_(hessian), variables_(jacobian.cols()) {
    const Index size = variables_ + jacobian.rows();
    Eigen::SparseMatrix<double> upper(size, size);
    upper.reserve(size + jacobian.nonZeros());
    for (Index j = 0; j < size; ++j) {
      upper.startVec(j);
      if (j >= variables_) {
        for (SparseRows::InnerIterator entry(jacobian, j - variables_); entry; ++entry) {
          upper.insertBack(entry.col(), j) = entry.value();
        }
      }
      upper.insertBack(j, j) = 1;
    }
    upper.finalize();
    // Ordered once and for all: Eigen would permute the matrix, and each solution in place.
    Eigen::AMDOrdering<int>()(upper.selfadjointView<Eigen::Upper>(), original_);
    ordered_ = original_.inverse();
    upper_.resize(size, size);
    upper_.selfadjointView<Eigen::Upper>() =
        upper.selfadjointView<Eigen::Upper>().twistedBy(ordered_);
    for (Index j = 0; j < size; ++j) {
      for (Eigen::SparseMatrix<double>::InnerIterator entry(upper_, ordered_.indices()[j]); entry;
           ++entry) {
        if (entry.row() == entry.col()) diagonal_.push_back(&entry.valueRef());
      }
    }
    factors_.analyzePattern(upper_);
  }

  void Factorize(const Vector& p, const Vector& q) override {
    // Without pivoting, smaller diagonals would lose all digits.
    constexpr double kLeastDiagonal = 1e-9;
    for (Index j = 0; j < upper_.cols(); ++j) {
      *diagonal_[j] = j < variables_ ? hessian_.diagonal[j] + p[j] + kLeastDiagonal
                                     : -q[j - variables_] - kLeastDiagonal;
    }
    factors_.factorize(upper_);
    const Index rank = hessian_.weights.size();
    if (rank == 0) return;
    solved_factors_.resize(upper_.rows(), rank);
    Vector column = Vector::Zero(upper_.rows());
    for (Index k = 0; k < rank; ++k) {
      column.head(variables_) = hessian_.factors.col(k);
      solved_factors_.col(k) = SolveDiagonal(column);
    }
    Matrix capacitance = hessian_.factors.transpose() * solved_factors_.topRows(variables_);
    capacitance.diagonal() += hessian_.weights.cwiseInverse();
    capacitance_.compute(capacitance);
  }

  Vector Solve(const Vector& right_side) const override {
    Vector solution = SolveDiagonal(right_side);
    if (hessian_.weights.size() == 0) return solution;
    const Vector along = hessian_.factors.transpose() * solution.head(variables_);
    solution -= solved_factors_ * Vector(capacitance_.solve(along));
    return solution;
  }

 private:
  // Without B's factors.
  Vector SolveDiagonal(const Vector& right_side) const {
    return original_ * Vector(factors_.solve(Vector(ordered_ * right_side)));
  }

  const Hessian& hessian_;
  Eigen::PermutationMatrix<Eigen::Dynamic> ordered_;
  Eigen::PermutationMatrix<Eigen::Dynamic> original_;
  // Into upper_, in the original order.
  std::vector<double*> diagonal_;
  Index variables_;
  Eigen::SparseMatrix<double> upper_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Upper, Eigen::NaturalOrdering<int>>
      factors_;
  Matrix solved_factors_;
  Eigen::PartialPivLU<Matrix> capacitance_;
};

}  // namespace

std::unique_ptr<NewtonSystem> NewtonSystem::For(const Hessian& hessian,
                                                const SparseRows& jacobian) {
  constexpr Index kAlwaysDense = 100;
  constexpr Index kRowsLikeOneVariable = 10;
  const Index n = jacobian.cols();
  // A dense matrix is then at most a few times the size of the Jacobian's non-zeros.
  const bool is_full = 4 * jacobian.nonZeros() >= n * std::max(n, jacobian.rows());
  if (is_full || std::max(n, jacobian.rows() / kRowsLikeOneVariable) <= kAlwaysDense) {
    return std::make_unique<DenseSystem>(hessian, jacobian);
  }
  return std::make_unique<SparseSystem>(hessian, jacobian);
}

}  // namespace zetaopt
