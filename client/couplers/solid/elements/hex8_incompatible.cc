// Bricks with the three incompatible modes 1 - x^2, 1 - y^2 and 1 - z^2, which let them bend. The
// modes' gradients are mapped with the Jacobian J0 of the centre. That is CalculiX's C3D8I, after
// Wilson et al., "Incompatible displacement models" (1973). Taylor, Beresford and Wilson, "A
// non-conforming element for stress analysis" (1976), also scale them by det J0 / det J.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {
namespace {

constexpr int kBrickNodes = 8;
constexpr int kBrickModes = 3;

// With the weight of the other points, so that the ratio of two volumes is that of det J.
const ReferencePoint& BrickCentre() {
  static const ReferencePoint kCentre = [] {
    ReferencePoint centre = Hex8Reduced().gauss_points.front();
    centre.weight = 1;
    return centre;
  }();
  return kCentre;
}

template <bool kScaled>
MappedElement MapIncompatible(const ReferenceElement& reference, const NodalVectors& positions) {
  const Eigen::Matrix3d centre = FieldGradient(positions, BrickCentre().derivatives);
  const Eigen::Matrix3d inverse = centre.inverse().transpose();
  MappedElement mapped;
  for (const ReferencePoint& point : reference.gauss_points) {
    MappedPoint& own = mapped.points.emplace_back(MapPoint(point, positions));
    const double scale = kScaled ? centre.determinant() / own.volume : 1;
    own.gradients.conservativeResize(3, kBrickNodes + kBrickModes);
    own.gradients.rightCols<kBrickModes>() =
        inverse * (-2 * scale * point.coordinates).asDiagonal();
  }
  return mapped;
}

// The modes' gradients change with the motion's gradient at the centre, as the nodes' do with that
// at their own point.
template <bool kScaled>
NodalVectors PullBackIncompatible(const ReferenceElement& /*reference*/,
                                  const NodalVectors& positions, const MappedElement& mapped,
                                  const MappedElement& derivatives) {
  NodalVectors sum = NodalVectors::Zero(3, kBrickNodes);
  Eigen::Matrix3d at_centre = Eigen::Matrix3d::Zero();
  for (size_t p = 0; p < mapped.points.size(); ++p) {
    const MappedPoint& point = mapped.points[p];
    MappedPoint by = derivatives.points[p];
    const Eigen::Matrix3d modes = point.gradients.rightCols<kBrickModes>() *
                                  by.gradients.rightCols<kBrickModes>().transpose();
    at_centre -= modes;
    if (kScaled) {
      at_centre.diagonal().array() += modes.trace();
      by.volume -= modes.trace() / point.volume;
    }
    sum += PullBackPoint({point.volume, point.gradients.leftCols(kBrickNodes)}, by);
  }
  return sum + Times(at_centre, MapPoint(BrickCentre(), positions).gradients);
}

template <bool kScaled>
ReferenceElement IncompatibleBrick(bool modes_have_mass) {
  ReferenceElement element = Hex8();
  element.mode_count = kBrickModes;
  element.map = MapIncompatible<kScaled>;
  element.pull_back = PullBackIncompatible<kScaled>;
  for (ReferencePoint& point : element.gauss_points) {
    point.values.conservativeResize(kBrickNodes + kBrickModes);
    for (int k = 0; k < kBrickModes; ++k) {
      point.values[kBrickNodes + k] =
          modes_have_mass ? 1 - point.coordinates[k] * point.coordinates[k] : 0;
    }
  }
  return element;
}

}  // namespace

ReferenceElement Hex8Wilson() { return IncompatibleBrick<false>(/*modes_have_mass=*/true); }
ReferenceElement Hex8Taylor() { return IncompatibleBrick<true>(/*modes_have_mass=*/false); }

}  // namespace zetaopt::solid
