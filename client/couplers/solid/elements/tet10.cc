// The quadratic tetrahedron: C3D10, and CTETRA with 10 grids.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {

ReferenceElement Tet10() {
  return Build({.shape = Tetrahedron(),
                .terms = "1 x y z xx yy zz xy yz zx",
                .rule = TetrahedronRule(4),
                .full_rule = TetrahedronRule(4),
                .triangle_rule = TriangleRule(3),
                .stress_terms = Tetrahedron().corner_terms,
                .vtk_type = 24});
}

}  // namespace zetaopt::solid
