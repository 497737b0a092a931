// The quadratic wedge, with 9 Gauss points or 21: C3D15, and CPENTA with 15 grids.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {
namespace {

ReferenceElement QuadraticWedge(int triangle_points) {
  const Rule rule = Extruded(TriangleRule(triangle_points), 3);
  return Build({.shape = Wedge(),
                .terms = "1 x y xx xy yy z xz yz xxz xyz yyz zz xzz yzz",
                .rule = rule,
                .full_rule = rule,
                .triangle_rule = TriangleRule(3),
                .quadrilateral_rule = SquareRule(2),
                .stress_terms = Wedge().corner_terms,
                .vtk_type = 26});
}

}  // namespace

ReferenceElement Wedge15() { return QuadraticWedge(3); }
ReferenceElement Wedge15Full() { return QuadraticWedge(7); }

}  // namespace zetaopt::solid
