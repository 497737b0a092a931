// The bilinear element of the sheets and the topology problems. Its nodes run anticlockwise from
// the lower left. It is in plane stress, with E = 1 and nu = 0.3.

#ifndef ZETAOPT_TESTS_CORE_PROBLEMS_UNIT_SQUARE_H_
#define ZETAOPT_TESTS_CORE_PROBLEMS_UNIT_SQUARE_H_

#include <Eigen/Core>
#include <array>
#include <cmath>

namespace zetaopt::testing {

class UnitSquare {
 public:
  using Matrix = Eigen::Matrix<double, 8, 8>;

  static Matrix Stiffness() {
    const double gauss = 1 / std::sqrt(3.0);
    Matrix stiffness = Matrix::Zero();
    for (const double xi : {-gauss, gauss}) {
      for (const double eta : {-gauss, gauss}) {
        stiffness += StrainAt(xi, eta).transpose() * Material() * StrainAt(xi, eta) / 4;
      }
    }
    return stiffness;
  }

  // The S for which u' S u is the square of the von Mises stress at the centre.
  static Matrix StressSquared() {
    const Eigen::Matrix3d von_mises{{1, -0.5, 0}, {-0.5, 1, 0}, {0, 0, 3}};
    const StrainMatrix stress = Material() * StrainAt(0, 0);
    return stress.transpose() * von_mises * stress;
  }

  // For heat, with a conductivity of 1.
  static Eigen::Matrix4d Conductance() {
    return Eigen::Matrix4d{{4, -1, -2, -1}, {-1, 4, -1, -2}, {-2, -1, 4, -1}, {-1, -2, -1, 4}} / 6;
  }

 private:
  using StrainMatrix = Eigen::Matrix<double, 3, 8>;

  static Eigen::Matrix3d Material() {
    constexpr double kNu = 0.3;
    return Eigen::Matrix3d{{1, kNu, 0}, {kNu, 1, 0}, {0, 0, (1 - kNu) / 2}} / (1 - kNu * kNu);
  }

  // Both xi and eta are in [-1, 1].
  static StrainMatrix StrainAt(double xi, double eta) {
    constexpr std::array<double, 4> kXi = {-1, 1, 1, -1};
    constexpr std::array<double, 4> kEta = {-1, -1, 1, 1};
    StrainMatrix strain = StrainMatrix::Zero();
    for (int a = 0; a < 4; ++a) {
      strain(0, 2 * a) = strain(2, 2 * a + 1) = kXi[a] * (1 + kEta[a] * eta) / 2;
      strain(1, 2 * a + 1) = strain(2, 2 * a) = kEta[a] * (1 + kXi[a] * xi) / 2;
    }
    return strain;
  }
};

}  // namespace zetaopt::testing

#endif  // ZETAOPT_TESTS_CORE_PROBLEMS_UNIT_SQUARE_H_
