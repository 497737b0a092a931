// The plain trilinear brick: C3D8.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {

ReferenceElement Hex8() {
  ReferenceElement element = Build({.shape = Hexahedron(),
                                    .terms = Hexahedron().corner_terms,
                                    .rule = CubeRule(2),
                                    .full_rule = CubeRule(2),
                                    .quadrilateral_rule = SquareRule(2),
                                    .stress_terms = Hexahedron().corner_terms,
                                    .vtk_type = 12});
  // Its strain cannot follow a temperature that varies, so the solver takes the mean.
  element.temperature_weights.setConstant(1.0 / element.node_count);
  return element;
}

}  // namespace zetaopt::solid
