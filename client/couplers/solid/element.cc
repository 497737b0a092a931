#include "client/couplers/solid/element.h"

#include "client/couplers/solid/elements/types.h"

namespace zetaopt::solid {

const ReferenceElement& Reference(ElementType type) {
  // In the order of ElementType.
  static const std::array kByType = {Tet4(),       Tet10(),      Hex8(),    Hex8Reduced(),
                                     Hex8Wilson(), Hex8Taylor(), Hex20(),   Hex20Reduced(),
                                     Wedge6(),     Wedge6Full(), Wedge15(), Wedge15Full()};
  return kByType[static_cast<int>(type)];
}

std::vector<int32_t> FaceNodes(const Element& element, int face) {
  std::vector<int32_t> nodes;
  for (const int a : Reference(element.type).faces[face].nodes) nodes.push_back(element.nodes[a]);
  return nodes;
}

NodalVectors Gather(const Field& field, std::span<const int32_t> nodes) {
  NodalVectors values(3, nodes.size());
  for (size_t a = 0; a < nodes.size(); ++a) values.col(a) = field.col(nodes[a]);
  return values;
}

void ScatterAdd(const NodalVectors& values, std::span<const int32_t> nodes, Field& field) {
  for (size_t a = 0; a < nodes.size(); ++a) field.col(nodes[a]) += values.col(a);
}

// This and Times() are most of the coupler's work. Eigen's own products of three rows stall on
// their unaligned stores, and take several times as long as these sums in registers.
Eigen::Matrix3d FieldGradient(const NodalVectors& values, const NodalVectors& gradients) {
  Eigen::Matrix3d sum;
  for (int i = 0; i < 3; ++i) {
    double x = 0;
    double y = 0;
    double z = 0;
    for (Eigen::Index a = 0; a < values.cols(); ++a) {
      const double value = values(i, a);
      x += value * gradients(0, a);
      y += value * gradients(1, a);
      z += value * gradients(2, a);
    }
    sum(i, 0) = x;
    sum(i, 1) = y;
    sum(i, 2) = z;
  }
  return sum;
}

NodalVectors Times(const Eigen::Matrix3d& tensor, const NodalVectors& vectors) {
  NodalVectors product(3, vectors.cols());
  for (int i = 0; i < 3; ++i) {
    const double x = tensor(i, 0);
    const double y = tensor(i, 1);
    const double z = tensor(i, 2);
    for (Eigen::Index a = 0; a < vectors.cols(); ++a) {
      product(i, a) = x * vectors(0, a) + y * vectors(1, a) + z * vectors(2, a);
    }
  }
  return product;
}

MappedPoint MapPoint(const ReferencePoint& point, const NodalVectors& positions) {
  const Eigen::Matrix3d jacobian = FieldGradient(positions, point.derivatives);
  return {point.weight * jacobian.determinant(),
          Times(jacobian.inverse().transpose(), point.derivatives)};
}

// A motion of the nodes with the gradient F = sum_B dx_B (grad N_B)' changes the volume by
// volume tr F, and grad N_A by -F' grad N_A.
NodalVectors PullBackPoint(const MappedPoint& mapped, const MappedPoint& derivatives) {
  Eigen::Matrix3d tensor = -FieldGradient(mapped.gradients, derivatives.gradients);
  tensor.diagonal().array() += derivatives.volume * mapped.volume;
  return Times(tensor, mapped.gradients);
}

double Volume(const Element& element, const Field& positions) {
  const ReferenceElement& reference = Reference(element.type);
  const MappedElement mapped = reference.map(reference, Gather(positions, NodesOf(element)));
  double volume = 0;
  for (const MappedPoint& point : mapped.points) volume += point.volume;
  return volume;
}

}  // namespace zetaopt::solid
