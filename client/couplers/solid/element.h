// What the mechanics need to know of a type of element. A gradient is exact only with the solver's
// own shape functions and integration rule.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENT_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENT_H_

#include <Eigen/Core>
#include <Eigen/LU>
#include <array>
#include <optional>
#include <span>
#include <vector>

#include "client/couplers/solid/model.h"

namespace zetaopt::solid {

// A number, or a vector, at each node of one element or face, and then at each of its internal
// modes, if those count. Neither allocates.
using NodalScalars = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, kMaxElementNodes, 1>;
using NodalVectors = Eigen::Matrix<double, 3, Eigen::Dynamic, 0, 3, kMaxElementNodes>;

// The shape functions at one point of a reference element or face.
struct ReferencePoint {
  Eigen::Vector3d coordinates;
  double weight = 0;
  NodalScalars values;
  // By the reference coordinates. On a face, the third row is zero.
  NodalVectors derivatives;
};

struct ReferenceFace {
  // Its corners anticlockwise from outside, then any mid-side nodes.
  std::vector<int> nodes;
  int corner_count = 0;
  std::vector<ReferencePoint> gauss_points;
  // How it splits into flat triangles, by place in `nodes`.
  std::vector<std::array<int, 3>> triangles;
};

// A Gauss point of an element in space.
struct MappedPoint {
  double volume = 0;       // weight * det J
  NodalVectors gradients;  // grad N_A, then those of any internal modes
};

// All that an element's mechanics take from the positions of its nodes. The same type also holds
// the derivatives of some number by each of these entries.
struct MappedElement {
  std::vector<MappedPoint> points;
  // A stiffness between the nodes, alike along each axis, per unit of the material's modulus.
  std::optional<Eigen::Matrix<double, 8, 8>> hourglass;
};

struct ReferenceElement {
  int node_count = 0;
  int corner_count = 0;
  // Displacement fields that belong to no node. The solver does not report their amplitudes.
  int mode_count = 0;
  uint8_t vtk_type = 0;
  // The solver's rule. Its values include those of the internal modes.
  std::vector<ReferencePoint> gauss_points;
  // A rule under which only a constant field has no gradient.
  std::vector<ReferencePoint> full_points;
  // Where an element must not be inverted. The last `check_corner_count` are its corners.
  std::vector<ReferencePoint> check_points;
  int check_corner_count = 0;
  // In CalculiX's order.
  std::vector<ReferenceFace> faces;
  // The order of its nodes that turns it inside out.
  std::vector<int> mirrored;
  // From stresses at the Gauss points to those at the nodes, as the solver extrapolates them.
  Eigen::MatrixXd stress_weights;
  // From temperatures at the nodes to those at the Gauss points.
  Eigen::MatrixXd temperature_weights;
  // The shares of its mass under Inertia::kScaledDiagonal.
  NodalScalars diagonal_shares;

  MappedElement (*map)(const ReferenceElement& reference, const NodalVectors& positions) = nullptr;
  // The chain rule: derivatives by the result of `map` become those by the positions.
  NodalVectors (*pull_back)(const ReferenceElement& reference, const NodalVectors& positions,
                            const MappedElement& mapped,
                            const MappedElement& derivatives) = nullptr;
};

const ReferenceElement& Reference(ElementType type);

inline std::span<const int32_t> NodesOf(const Element& element) {
  return std::span(element.nodes).first(Reference(element.type).node_count);
}

std::vector<int32_t> FaceNodes(const Element& element, int face);

NodalVectors Gather(const Field& field, std::span<const int32_t> nodes);

// Any further columns of `values` are left out.
void ScatterAdd(const NodalVectors& values, std::span<const int32_t> nodes, Field& field);

// sum_A v_A (grad N_A)': the gradient of the field that has the nodal values v.
Eigen::Matrix3d FieldGradient(const NodalVectors& values, const NodalVectors& gradients);

// `tensor` times each of `vectors`.
NodalVectors Times(const Eigen::Matrix3d& tensor, const NodalVectors& vectors);

// A : B
inline double Contract(const Eigen::Matrix3d& a, const Eigen::Matrix3d& b) {
  return a.cwiseProduct(b).sum();
}

// The isoparametric map, and its chain rule.
MappedPoint MapPoint(const ReferencePoint& point, const NodalVectors& positions);
NodalVectors PullBackPoint(const MappedPoint& mapped, const MappedPoint& derivatives);

// Negative if the element's nodes are listed left-handed.
double Volume(const Element& element, const Field& positions);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENT_H_
