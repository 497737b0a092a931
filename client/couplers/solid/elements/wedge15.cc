// The quadratic wedge: C3D15, and CPENTA with 15 grids.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {

ReferenceElement Wedge15() {
  const Rule rule = Extruded(TriangleRule(3), 3);
  return Build({.shape = Wedge(),
                .terms = "1 x y xx xy yy z xz yz xxz xyz yyz zz xzz yzz",
                .rule = rule,
                .full_rule = rule,
                .triangle_rule = TriangleRule(3),
                .quadrilateral_rule = SquareRule(2),
                .stress_terms = Wedge().corner_terms,
                .vtk_type = 26});
}

}  // namespace zetaopt::solid
