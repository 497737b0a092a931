// Linear elastic materials, and Hooke's law at one point of them.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_MATERIAL_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_MATERIAL_H_

#include <Eigen/Core>
#include <optional>
#include <string>
#include <vector>

#include "client/couplers/solid/coordinate_system.h"

namespace zetaopt::solid {

// Symmetric tensors have their components in the order 11, 22, 33, 12, 13, 23.
using Matrix6d = Eigen::Matrix<double, 6, 6>;

// Constants that may depend on temperature: linear between the rows, and constant beyond them.
class PropertyTable {
 public:
  static constexpr int kMostValues = 36;
  using Values = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMostValues, 1>;

  PropertyTable() = default;
  explicit PropertyTable(std::vector<double> values) { Add(0, std::move(values)); }

  // In rising order of temperature.
  void Add(double temperature, std::vector<double> values);

  size_t size() const { return rows_.size(); }
  Values row(size_t index) const;
  // Without a temperature, the first row. There must be one.
  Values At(std::optional<double> temperature) const;

 private:
  std::vector<double> temperatures_;
  std::vector<std::vector<double>> rows_;
};

struct Material {
  std::string name;
  // Young's modulus and Poisson's ratio, or the 36 entries of the matrix from engineering strain to
  // stress.
  PropertyTable elastic;
  PropertyTable density = PropertyTable({0});
  // The six components of the secant coefficient of expansion from `expansion_zero`, or no rows.
  PropertyTable expansion;
  double expansion_zero = 0;

  // What the part's mass is counted with.
  double nominal_density() const { return density.row(0)[0]; }
  // Whether every strain takes work.
  bool IsStable() const;
};

struct PointTemperatures {
  double initial = 0;
  double now = 0;
};

// A material at one point, in global axes.
class PointMaterial {
 public:
  PointMaterial(const Material& material, const CoordinateSystem& orientation,
                const Eigen::Vector3d& position, std::optional<PointTemperatures> temperatures);

  // D : sym(gradient)
  Eigen::Matrix3d Stress(const Eigen::Matrix3d& gradient) const;

  // The derivative of seed : stress by the point's position, for stress = Stress(gradient - any
  // strain that is fixed in the material's axes). It is zero unless those axes are cylindrical.
  Eigen::Vector3d TurningTerm(const Eigen::Matrix3d& seed, const Eigen::Matrix3d& stress,
                              const Eigen::Matrix3d& gradient) const;

  double density() const { return density_; }
  const Eigen::Matrix3d& thermal_strain() const { return thermal_strain_; }
  // Young's modulus, or D_1111 if there is none.
  double modulus() const { return modulus_; }

 private:
  // For an isotropic material, only Lame's two constants are set.
  std::optional<Matrix6d> stiffness_;
  double lame_ = 0;
  double shear_ = 0;
  double modulus_ = 0;
  double density_ = 0;
  Eigen::Matrix3d axes_;
  Eigen::Matrix3d thermal_strain_ = Eigen::Matrix3d::Zero();
  // The gradient of the angle by which the axes are turned about their third.
  Eigen::Vector3d angle_gradient_ = Eigen::Vector3d::Zero();
};

Eigen::Matrix<double, 6, 1> Components(const Eigen::Matrix3d& symmetric);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_MATERIAL_H_
