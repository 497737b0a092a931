// The stiffness matrix of the tests' structures, and its Cholesky factorization.

#ifndef ZETAOPT_TESTS_CORE_PROBLEMS_BAND_MATRIX_H_
#define ZETAOPT_TESTS_CORE_PROBLEMS_BAND_MATRIX_H_

#include <Eigen/Core>
#include <cmath>

namespace zetaopt::testing {

// Symmetric and positive definite. Holds the lower band, a column of it for each unknown.
class BandMatrix {
 public:
  // Starts anew from zero. `width` counts the diagonal.
  void Reset(int size, int width) {
    size_ = size;
    band_.setZero(width, size + width);
  }

  // Adds `factor` times an element's matrix. A negative entry of `unknowns` is a support.
  template <typename Unknowns, typename Matrix>
  void Add(const Unknowns& unknowns, double factor, const Matrix& element) {
    for (int p = 0; p < element.rows(); ++p) {
      for (int q = 0; q < element.cols(); ++q) {
        const int row = unknowns[p];
        const int column = unknowns[q];
        if (column >= 0 && row >= column) band_(row - column, column) += factor * element(p, q);
      }
    }
  }

  void AddSpring(int unknown, double stiffness) { band_(0, unknown) += stiffness; }

  // Replaces the matrix by the L of L L'.
  void Factorize() {
    const Eigen::Index width = band_.rows();
    for (int j = 0; j < size_; ++j) {
      band_.col(j) /= std::sqrt(band_(0, j));
      for (int k = 1; k < width; ++k) {
        if (band_(k, j) == 0) continue;
        band_.col(j + k).head(width - k) -= band_(k, j) * band_.col(j).tail(width - k);
      }
    }
  }

  Eigen::VectorXd Solve(Eigen::VectorXd v) const {
    const Eigen::Index below = band_.rows() - 1;
    v.conservativeResizeLike(Eigen::VectorXd::Zero(size_ + below));
    for (int j = 0; j < size_; ++j) {
      v[j] /= band_(0, j);
      v.segment(j + 1, below) -= v[j] * band_.col(j).tail(below);
    }
    for (int j = size_ - 1; j >= 0; --j) {
      v[j] = (v[j] - band_.col(j).tail(below).dot(v.segment(j + 1, below))) / band_(0, j);
    }
    return v.head(size_);
  }

 private:
  int size_ = 0;
  Eigen::MatrixXd band_;
};

}  // namespace zetaopt::testing

#endif  // ZETAOPT_TESTS_CORE_PROBLEMS_BAND_MATRIX_H_
