#include "core/methods/model/newton_system.h"

#include <Eigen/LU>
#include <Eigen/OrderingMethods>
#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "core/methods/model/dense_lu.h"
#include "core/methods/model/sparse_ldl.h"

namespace zetaopt {
namespace {

constexpr int64_t kDoubleBytes = sizeof(double);
constexpr int64_t kSparseEntryBytes = sizeof(double) + sizeof(int);

// What a step holds beside its Newton system: the program as planned and as normalized, each with
// the Jacobian and B's factors, and the vectors of the path and its moves.
int64_t ProgramBytes(const Hessian& hessian, const SparseRows& jacobian) {
  constexpr int64_t kPrograms = 2;
  constexpr int64_t kVectors = 40;
  return kPrograms * (kSparseEntryBytes * (jacobian.nonZeros() + hessian.sparse.nonZeros()) +
                      kDoubleBytes * hessian.factors.size()) +
         kVectors * kDoubleBytes * (jacobian.rows() + jacobian.cols());
}

// Folds the rows into the first block, except the stiff ones, whose tiny Q would swamp B there.
class DenseSystem final : public NewtonSystem {
 public:
  DenseSystem(const Hessian& hessian, const SparseRows& jacobian, Interruption& interruption)
      : interruption_(interruption),
        // B, and the Jacobian both plain and weighted.
        other_bytes_(ProgramBytes(hessian, jacobian) +
                     kDoubleBytes * jacobian.cols() * (jacobian.cols() + 2 * jacobian.rows())) {
    if (!ClaimSystem(jacobian.cols())) return;
    hessian_ = hessian.diagonal.asDiagonal();
    if (hessian.sparse.rows() > 0) hessian_ += hessian.sparse;
    jacobian_ = jacobian;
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
    if (!ClaimSystem(n + count)) return;

    folded_ = q.cwiseInverse();
    for (const Index i : stiff_) folded_[i] = 0;
    const Matrix weighted = folded_.asDiagonal() * jacobian_;
    Matrix system = Matrix::Zero(n + count, n + count);
    system.topLeftCorner(n, n) = hessian_;
    // A large product goes by columns, so that it can be broken off.
    constexpr Index kOperationsPerPoll = Index{1} << 30;
    const Index width = std::max<Index>(1, kOperationsPerPoll / (jacobian_.size() + 1));
    for (Index first = 0; first < n; first += width) {
      if (first > 0 && interruption_.Poll()) return;
      const Index columns = std::min(width, n - first);
      system.block(0, first, n, columns).noalias() +=
          jacobian_.transpose() * weighted.middleCols(first, columns);
    }
    system.diagonal().head(n) += p;
    for (Index k = 0; k < count; ++k) {
      system.col(n + k).head(n) = jacobian_.row(stiff_[k]);
      system.row(n + k).head(n) = jacobian_.row(stiff_[k]);
      system(n + k, n + k) = -q[stiff_[k]];
    }
    factors_.Factorize(std::move(system), interruption_);
  }

  Vector Solve(const Vector& right_side) const override {
    if (interruption_.has_come()) return Vector::Zero(right_side.size());
    const Index n = jacobian_.cols();
    const Vector v = right_side.tail(jacobian_.rows());
    Vector reduced(n + std::ssize(stiff_));
    reduced.head(n) = right_side.head(n) + jacobian_.transpose() * Vector(folded_.cwiseProduct(v));
    for (size_t k = 0; k < stiff_.size(); ++k) reduced[n + k] = v[stiff_[k]];
    reduced = factors_.Solve(reduced);
    Vector solution(right_side.size());
    solution << reduced.head(n), folded_.cwiseProduct(jacobian_ * reduced.head(n) - v);
    for (size_t k = 0; k < stiff_.size(); ++k) solution[n + stiff_[k]] = reduced[n + k];
    return solution;
  }

 private:
  // The new system is put together beside the factors of the last.
  bool ClaimSystem(Index size) {
    return interruption_.Claim(other_bytes_ + 2 * kDoubleBytes * size * size);
  }

  Interruption& interruption_;
  const int64_t other_bytes_;
  Matrix hessian_;
  Matrix jacobian_;
  std::vector<Index> stiff_;
  Vector folded_;
  DenseLu factors_;
};

// Without B's factors the system is quasi-definite, so it has an L D L' in any order. B's
// factors come in through the Woodbury identity.
class SparseSystem final : public NewtonSystem {
 public:
  SparseSystem(const Hessian& hessian, const SparseRows& jacobian, Interruption& interruption)
      : interruption_(interruption), hessian_(hessian), variables_(jacobian.cols()) {
    const Index size = variables_ + jacobian.rows();
    // The triangle as given and as ordered; the ordering takes both triangles, with room to spare.
    constexpr int64_t kTriangles = 6;
    const int64_t bytes =
        ProgramBytes(hessian, jacobian) +
        kTriangles * kSparseEntryBytes * (size + jacobian.nonZeros() + hessian.sparse.nonZeros()) +
        kDoubleBytes * size * hessian.weights.size();
    if (!interruption_.Claim(bytes)) return;
    Eigen::SparseMatrix<double> upper(size, size);
    upper.reserve(size + jacobian.nonZeros() + hessian.sparse.nonZeros());
    own_diagonal_ = hessian.diagonal;
    for (Index j = 0; j < size; ++j) {
      upper.startVec(j);
      if (j >= variables_) {
        for (SparseRows::InnerIterator entry(jacobian, j - variables_); entry; ++entry) {
          upper.insertBack(entry.col(), j) = entry.value();
        }
      } else if (hessian.sparse.rows() > 0) {
        for (SparseRows::InnerIterator entry(hessian.sparse, j); entry; ++entry) {
          if (entry.col() < j) upper.insertBack(entry.col(), j) = entry.value();
          if (entry.col() == j) own_diagonal_[j] += entry.value();
        }
      }
      upper.insertBack(j, j) = 1;
    }
    upper.finalize();
    // Ordered once and for all, since the pattern stays.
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
    interruption_.Claim(bytes + factors_.Analyze(upper_, interruption_));
  }

  void Factorize(const Vector& p, const Vector& q) override {
    // Without pivoting, smaller diagonals would lose all digits.
    constexpr double kLeastDiagonal = 1e-9;
    if (interruption_.has_come()) return;
    for (Index j = 0; j < upper_.cols(); ++j) {
      *diagonal_[j] = j < variables_ ? own_diagonal_[j] + p[j] + kLeastDiagonal
                                     : -q[j - variables_] - kLeastDiagonal;
    }
    factors_.Factorize(upper_, interruption_);
    const Index rank = hessian_.weights.size();
    if (rank == 0) return;
    solved_factors_.resize(upper_.rows(), rank);
    Vector column = Vector::Zero(upper_.rows());
    for (Index k = 0; k < rank; ++k) {
      if (interruption_.Poll()) return;
      column.head(variables_) = hessian_.factors.col(k);
      solved_factors_.col(k) = SolveDiagonal(column);
    }
    Matrix capacitance = hessian_.factors.transpose() * solved_factors_.topRows(variables_);
    capacitance.diagonal() += hessian_.weights.cwiseInverse();
    capacitance_.compute(capacitance);
  }

  Vector Solve(const Vector& right_side) const override {
    if (interruption_.has_come()) return Vector::Zero(right_side.size());
    Vector solution = SolveDiagonal(right_side);
    if (hessian_.weights.size() == 0) return solution;
    const Vector along = hessian_.factors.transpose() * solution.head(variables_);
    solution -= solved_factors_ * Vector(capacitance_.solve(along));
    return solution;
  }

 private:
  // Without B's factors.
  Vector SolveDiagonal(const Vector& right_side) const {
    return original_ * factors_.Solve(ordered_ * right_side);
  }

  Interruption& interruption_;
  const Hessian& hessian_;
  Eigen::PermutationMatrix<Eigen::Dynamic> ordered_;
  Eigen::PermutationMatrix<Eigen::Dynamic> original_;
  // Into upper_, in the original order.
  std::vector<double*> diagonal_;
  Index variables_;
  Vector own_diagonal_;
  Eigen::SparseMatrix<double> upper_;
  SparseLdl factors_;
  Matrix solved_factors_;
  Eigen::PartialPivLU<Matrix> capacitance_;
};

}  // namespace

std::unique_ptr<NewtonSystem> NewtonSystem::For(const Hessian& hessian, const SparseRows& jacobian,
                                                Interruption& interruption) {
  constexpr Index kAlwaysDense = 100;
  constexpr Index kRowsLikeOneVariable = 10;
  const Index n = jacobian.cols();
  // A dense matrix is then at most a few times the size of the Jacobian's non-zeros.
  const bool is_full = 4 * jacobian.nonZeros() >= n * std::max(n, jacobian.rows());
  if (is_full || std::max(n, jacobian.rows() / kRowsLikeOneVariable) <= kAlwaysDense) {
    return std::make_unique<DenseSystem>(hessian, jacobian, interruption);
  }
  return std::make_unique<SparseSystem>(hessian, jacobian, interruption);
}

}  // namespace zetaopt
