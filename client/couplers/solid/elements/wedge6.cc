// The linear wedge, with 2 Gauss points or 6: C3D6, and CPENTA with 6 grids.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {
namespace {

ReferenceElement LinearWedge(int triangle_points, std::string_view stress_terms) {
  return Build({.shape = Wedge(),
                .terms = Wedge().corner_terms,
                .rule = Extruded(TriangleRule(triangle_points), 2),
                .full_rule = Extruded(TriangleRule(3), 2),
                .triangle_rule = TriangleRule(1),
                .quadrilateral_rule = SquareRule(1),
                .stress_terms = stress_terms,
                .vtk_type = 13});
}

}  // namespace

ReferenceElement Wedge6Full() { return LinearWedge(3, Wedge().corner_terms); }

ReferenceElement Wedge6() {
  ReferenceElement element = LinearWedge(1, "1 z");
  // These are ccx 2.20's weights, and so what its post-processors show. It favours the lower point
  // at nodes 1, 3 and 5, and the upper at 2, 4 and 6, though the lower face has nodes 1, 2 and 3.
  constexpr double kFavoured = 1.1455;
  for (int a = 0; a < element.node_count; ++a) {
    element.stress_weights(a, a % 2) = kFavoured;
    element.stress_weights(a, 1 - a % 2) = 1 - kFavoured;
  }
  return element;
}

}  // namespace zetaopt::solid
