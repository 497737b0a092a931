// The quadratic brick, with 27 Gauss points or 8: C3D20 and C3D20R, and CHEXA with 20 grids.

#include "client/couplers/solid/elements/isoparametric.h"
#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {
namespace {

constexpr std::string_view kSerendipityTerms =
    "1 x y z xx yy zz xy yz zx xyz xxy xxz yyx yyz zzx zzy xxyz yyzx zzxy";

ReferenceElement QuadraticBrick(int order, std::string_view stress_terms) {
  return Build({.shape = Hexahedron(),
                .terms = kSerendipityTerms,
                .rule = CubeRule(order),
                .full_rule = CubeRule(3),
                .quadrilateral_rule = SquareRule(order),
                .stress_terms = stress_terms,
                .vtk_type = 25});
}

}  // namespace

ReferenceElement Hex20Reduced() { return QuadraticBrick(2, Hexahedron().corner_terms); }

ReferenceElement Hex20() {
  ReferenceElement element = QuadraticBrick(3, kSerendipityTerms);
  // The solver makes the temperature trilinear, through its values at the reduced rule's points.
  element.temperature_weights =
      Fit(Hexahedron().corner_terms, CubeRule(2).places, CubeRule(3).places)
          .lazyProduct(Hex20Reduced().temperature_weights);
  return element;
}

}  // namespace zetaopt::solid
