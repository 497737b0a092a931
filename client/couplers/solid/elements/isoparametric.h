// Builds an isoparametric element from its nodes, its polynomials and its integration rules.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENTS_ISOPARAMETRIC_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENTS_ISOPARAMETRIC_H_

#include <string_view>
#include <vector>

#include "client/couplers/solid/element.h"

namespace zetaopt::solid {

// Points in the reference coordinates x, y and z.
using Places = std::vector<Eigen::Vector3d>;

struct Rule {
  Places places;
  std::vector<double> weights;
};

// `order` Gauss points, from 1 to 3, along each axis of [-1, 1]^2 or [-1, 1]^3.
Rule SquareRule(int order);
Rule CubeRule(int order);
// 1, 3 or 7 points, and 1 or 4, in the unit simplex.
Rule TriangleRule(int count);
Rule TetrahedronRule(int count);
// `rule` at each of `order` Gauss points along z.
Rule Extruded(const Rule& rule, int order);

struct Polyhedron {
  Places corners;
  // In the order of the mid-side nodes.
  std::vector<std::array<int, 2>> edges;
  std::vector<std::vector<int>> faces;
  // The monomials that values at the corners determine.
  std::string_view corner_terms;
};

Polyhedron Tetrahedron();
Polyhedron Hexahedron();
Polyhedron Wedge();

struct Isoparametric {
  Polyhedron shape;
  // The monomials of the shape functions, such as "1 x y xy": as many as the corners, or as the
  // corners and edges together.
  std::string_view terms;
  Rule rule;
  Rule full_rule;
  // For pressure.
  Rule triangle_rule;
  Rule quadrilateral_rule;
  // The monomials that the solver fits to the stresses at the Gauss points.
  std::string_view stress_terms;
  uint8_t vtk_type = 0;
};

ReferenceElement Build(const Isoparametric& definition);

// The matrix that fits `terms` to values at `from`, by least squares, and evaluates them at `to`.
Eigen::MatrixXd Fit(std::string_view terms, const Places& from, const Places& to);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENTS_ISOPARAMETRIC_H_
