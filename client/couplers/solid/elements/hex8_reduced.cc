// C3D8R: the brick of one uniform strain, after Flanagan and Belytschko, "A uniform strain
// hexahedron and quadrilateral with orthogonal hourglass control" (1981). With its volume V and the
// mean gradients b of its shape functions, its four hourglass modes have the stiffness
//
//   c V |b|^2 gamma gamma',   gamma = Gamma - b_z' z Gamma,
//
// where z holds the corners' z coordinates, and Gamma the signs of yz, zx, xy and xyz there. The
// paper subtracts the like terms of x and y too, but ccx 2.20 does not.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {
namespace {

using HourglassModes = Eigen::Matrix<double, 8, 4>;
using CornerVectors = Eigen::Matrix<double, 3, 8>;

// CalculiX's value of c.
constexpr double kHourglassFactor = 5e-4;

const HourglassModes& HourglassSigns() {
  static const HourglassModes kSigns = [] {
    const Places corners = Hexahedron().corners;
    HourglassModes signs;
    for (int a = 0; a < signs.rows(); ++a) {
      const Eigen::Vector3d& c = corners[a];
      signs.row(a) << c.y() * c.z(), c.z() * c.x(), c.x() * c.y(), c.prod();
    }
    return signs;
  }();
  return kSigns;
}

HourglassModes Gamma(const CornerVectors& positions, const CornerVectors& mean) {
  const Eigen::RowVector4d warp = positions.row(2).lazyProduct(HourglassSigns());
  return HourglassSigns() - mean.row(2).transpose().lazyProduct(warp);
}

MappedElement MapReduced(const ReferenceElement& reference, const NodalVectors& positions) {
  double volume = 0;
  CornerVectors mean = CornerVectors::Zero();
  for (const ReferencePoint& point : reference.full_points) {
    const MappedPoint mapped = MapPoint(point, positions);
    volume += mapped.volume;
    mean += mapped.volume * mapped.gradients;
  }
  mean /= volume;
  const HourglassModes gamma = Gamma(positions, mean);
  return {{{volume, mean}},
          kHourglassFactor * volume * mean.squaredNorm() * gamma.lazyProduct(gamma.transpose())};
}

// The steps of MapReduced() in reverse. `by_q` is the derivative by q.
NodalVectors PullBackReduced(const ReferenceElement& reference, const NodalVectors& positions,
                             const MappedElement& mapped, const MappedElement& derivatives) {
  const CornerVectors x = positions;
  const double volume = mapped.points[0].volume;
  const CornerVectors mean = mapped.points[0].gradients;
  const HourglassModes gamma = Gamma(x, mean);

  const Eigen::Matrix<double, 8, 8> by_matrix = derivatives.hourglass.value();
  const HourglassModes both_sides = (by_matrix + by_matrix.transpose()).lazyProduct(gamma);
  const double by_size = kHourglassFactor * both_sides.cwiseProduct(gamma).sum() / 2;
  const HourglassModes by_gamma = kHourglassFactor * volume * mean.squaredNorm() * both_sides;
  const Eigen::Matrix<double, 8, 8> by_product =
      -HourglassSigns().lazyProduct(by_gamma.transpose());

  CornerVectors by_mean = derivatives.points[0].gradients;
  by_mean += 2 * by_size * volume * mean;
  by_mean.row(2) += x.row(2).lazyProduct(by_product);
  const CornerVectors by_integral = by_mean / volume;
  const double by_volume = derivatives.points[0].volume + by_size * mean.squaredNorm() -
                           by_integral.cwiseProduct(mean).sum();

  NodalVectors sum = CornerVectors::Zero();
  sum.row(2) = mean.row(2).lazyProduct(by_product.transpose());
  for (const ReferencePoint& point : reference.full_points) {
    const MappedPoint own = MapPoint(point, positions);
    sum += PullBackPoint(
        own, {by_volume + by_integral.cwiseProduct(own.gradients).sum(), own.volume * by_integral});
  }
  return sum;
}

}  // namespace

ReferenceElement Hex8Reduced() {
  ReferenceElement element = Build({.shape = Hexahedron(),
                                    .terms = Hexahedron().corner_terms,
                                    .rule = CubeRule(1),
                                    .full_rule = CubeRule(2),
                                    .quadrilateral_rule = SquareRule(1),
                                    .stress_terms = "1",
                                    .vtk_type = 12});
  element.map = MapReduced;
  element.pull_back = PullBackReduced;
  return element;
}

}  // namespace zetaopt::solid
