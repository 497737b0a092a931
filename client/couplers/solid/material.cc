#include "client/couplers/solid/material.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <utility>

namespace zetaopt::solid {
namespace {

constexpr int kIsotropicValues = 2;

Eigen::Matrix3d Tensor(const Eigen::Matrix<double, 6, 1>& c) {
  Eigen::Matrix3d tensor;
  tensor << c[0], c[3], c[4], c[3], c[1], c[5], c[4], c[5], c[2];
  return tensor;
}

// alpha(T) (T - T_zero), in the material's axes.
Eigen::Matrix3d Expansion(const Material& material, double temperature) {
  return Tensor(material.expansion.At(temperature)) * (temperature - material.expansion_zero);
}

}  // namespace

void PropertyTable::Add(double temperature, std::vector<double> values) {
  temperatures_.push_back(temperature);
  rows_.push_back(std::move(values));
}

PropertyTable::Values PropertyTable::row(size_t index) const {
  return Eigen::Map<const Eigen::VectorXd>(rows_[index].data(), std::ssize(rows_[index]));
}

PropertyTable::Values PropertyTable::At(std::optional<double> temperature) const {
  if (!temperature || *temperature <= temperatures_.front()) return row(0);
  const size_t above = std::find_if(temperatures_.begin(), temperatures_.end(),
                                    [&](double t) { return t > *temperature; }) -
                       temperatures_.begin();
  if (above == size()) return row(size() - 1);
  const double share =
      (*temperature - temperatures_[above - 1]) / (temperatures_[above] - temperatures_[above - 1]);
  return (1 - share) * row(above - 1) + share * row(above);
}

bool Material::IsStable() const {
  for (size_t r = 0; r < elastic.size(); ++r) {
    const PropertyTable::Values values = elastic.row(r);
    const bool stable = values.size() == kIsotropicValues
                            ? values[0] > 0 && values[1] > -1 && values[1] < 0.5
                            : Matrix6d(values.data()).llt().info() == Eigen::Success;
    if (!stable) return false;
  }
  return elastic.size() > 0;
}

PointMaterial::PointMaterial(const Material& material, const CoordinateSystem& orientation,
                             const Eigen::Vector3d& position,
                             std::optional<PointTemperatures> temperatures)
    : axes_(orientation.AxesAt(position)) {
  const std::optional<double> now = temperatures ? std::optional(temperatures->now) : std::nullopt;
  density_ = material.density.At(now)[0];
  const PropertyTable::Values elastic = material.elastic.At(now);
  if (elastic.size() == kIsotropicValues) {
    modulus_ = elastic[0];
    shear_ = modulus_ / (2 * (1 + elastic[1]));
    lame_ = 2 * shear_ * elastic[1] / (1 - 2 * elastic[1]);
  } else {
    stiffness_ = Matrix6d(elastic.data());
    modulus_ = Stress(Eigen::Vector3d::UnitX().asDiagonal())(0, 0);
  }
  if (temperatures && material.expansion.size() > 0) {
    thermal_strain_ =
        axes_ *
        (Expansion(material, temperatures->now) - Expansion(material, temperatures->initial)) *
        axes_.transpose();
  }
  if (orientation.is_curvilinear()) {
    const double radius = orientation.ToLocal(position)[0];
    if (radius > 0) angle_gradient_ = axes_.col(1) / radius;
  }
}

Eigen::Matrix3d PointMaterial::Stress(const Eigen::Matrix3d& gradient) const {
  const Eigen::Matrix3d twice_strain = gradient + gradient.transpose();
  if (!stiffness_) {
    Eigen::Matrix3d stress = shear_ * twice_strain;
    stress.diagonal().array() += lame_ * gradient.trace();
    return stress;
  }
  Eigen::Matrix<double, 6, 1> engineering = Components(axes_.transpose() * twice_strain * axes_);
  engineering.head<3>() /= 2;
  return axes_ * Tensor(*stiffness_ * engineering) * axes_.transpose();
}

// Turning the axes by d(angle) changes a tensor A that is fixed in them by (W A - A W) d(angle),
// where W v is their third axis times v.
Eigen::Vector3d PointMaterial::TurningTerm(const Eigen::Matrix3d& seed,
                                           const Eigen::Matrix3d& stress,
                                           const Eigen::Matrix3d& gradient) const {
  if (angle_gradient_.isZero(0)) return angle_gradient_;
  const Eigen::Matrix3d spin =
      axes_.col(1) * axes_.col(0).transpose() - axes_.col(0) * axes_.col(1).transpose();
  return (seed.cwiseProduct(spin * stress - stress * spin).sum() -
          Stress(seed).cwiseProduct(spin * gradient - gradient * spin).sum()) *
         angle_gradient_;
}

Eigen::Matrix<double, 6, 1> Components(const Eigen::Matrix3d& symmetric) {
  return {symmetric(0, 0), symmetric(1, 1), symmetric(2, 2),
          symmetric(0, 1), symmetric(0, 2), symmetric(1, 2)};
}

}  // namespace zetaopt::solid
