// The linear tetrahedron: C3D4, and CTETRA with 4 grids.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {

ReferenceElement Tet4() {
  ReferenceElement element = Build({.shape = Tetrahedron(),
                                    .terms = Tetrahedron().corner_terms,
                                    .rule = TetrahedronRule(1),
                                    .full_rule = TetrahedronRule(1),
                                    .triangle_rule = TriangleRule(1),
                                    .stress_terms = "1",
                                    .vtk_type = 10});
  // Its Jacobian is constant.
  element.check_points = element.gauss_points;
  element.check_corner_count = 0;
  return element;
}

}  // namespace zetaopt::solid
