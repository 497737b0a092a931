// Local coordinate systems, as Nastran defines them. CalculiX's *TRANSFORM has the first two kinds.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_COORDINATE_SYSTEM_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_COORDINATE_SYSTEM_H_

#include <Eigen/Core>
#include <optional>

namespace zetaopt::solid {

class CoordinateSystem {
 public:
  enum class Kind {
    kRectangular,  // x, y, z
    kCylindrical,  // r, theta, z
    kSpherical,    // r, theta from the z axis, phi
  };

  // The global system.
  CoordinateSystem() = default;

  // From its origin, the direction of its z axis, and a direction in its x-z plane. Unset if the
  // two directions are parallel.
  static std::optional<CoordinateSystem> Make(Kind kind, const Eigen::Vector3d& origin,
                                              const Eigen::Vector3d& z_axis,
                                              const Eigen::Vector3d& in_xz_plane);

  // Angles are in degrees.
  Eigen::Vector3d ToGlobal(const Eigen::Vector3d& coordinates) const;
  Eigen::Vector3d ToLocal(const Eigen::Vector3d& position) const;

  // The directions of a vector's three local components at a global position, as columns.
  Eigen::Matrix3d AxesAt(const Eigen::Vector3d& position) const;

  Kind kind() const { return kind_; }
  // Whether those directions depend on the position.
  bool is_curvilinear() const { return kind_ != Kind::kRectangular; }

 private:
  Kind kind_ = Kind::kRectangular;
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d axes_ = Eigen::Matrix3d::Identity();
};

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_COORDINATE_SYSTEM_H_
