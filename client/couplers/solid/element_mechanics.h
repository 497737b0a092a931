// The mechanics of one element at given positions, and their derivatives by those positions.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENT_MECHANICS_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENT_MECHANICS_H_

#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/couplers/solid/element.h"

namespace zetaopt::solid {

// A mesh as one analysis of one design sees it.
struct Body {
  const Mesh& mesh;
  const Field& positions;
  const Formulation& formulation;
  // For each node, or empty.
  const Eigen::VectorXd& temperatures;

  const ReferenceElement& ReferenceOf(const Element& element) const;
};

// Fields and forces here have a column for each node, and then one for each internal mode.
class ElementMechanics {
 public:
  ElementMechanics(const Body& body, size_t element);

  std::span<const int32_t> nodes() const { return nodes_; }
  size_t point_count() const { return materials_.size(); }
  double volume(size_t point) const { return mapped_.points[point].volume; }
  const PointMaterial& material(size_t point) const { return materials_[point]; }

  NodalVectors Zero() const;
  // With the internal modes at rest.
  NodalVectors Gathered(const Field& field) const;
  // Gives the internal modes of `field` the amplitudes at which `forces_of`, which is linear,
  // equals `loads` on them.
  NodalVectors WithModes(NodalVectors field,
                         absl::FunctionRef<NodalVectors(const NodalVectors&)> forces_of,
                         const NodalVectors& loads) const;
  // The same for K v = loads.
  NodalVectors InEquilibrium(const NodalVectors& field, const NodalVectors& loads) const;
  // A static solution, under the body's temperatures.
  NodalVectors Displacements(const Field& field) const;

  Eigen::Matrix3d Gradient(size_t point, const NodalVectors& field) const;
  // Less that of the thermal strain.
  Eigen::Matrix3d Stress(size_t point, const NodalVectors& displacements) const;

  // d(tensor : grad v)/dv
  NodalVectors ForcesOf(size_t point, const Eigen::Matrix3d& tensor) const;
  // K v, and its hourglass part.
  NodalVectors StiffnessTimes(const NodalVectors& field) const;
  NodalVectors HourglassTimes(const NodalVectors& field) const;
  // M v
  NodalVectors MassTimes(const NodalVectors& field) const;
  NodalVectors ThermalForces() const;
  // The force per mass at each node.
  NodalVectors Accelerations(const BodyLoad& load) const;
  // For each node: about the largest force that a unit displacement of all nodes could cause.
  NodalScalars StiffnessBounds() const;

  // Each of these adds the derivative of one term, at fixed nodal fields, to a sum.
  // factor * volume
  void AddVolumeTerm(size_t point, double factor);
  // tensor : grad v
  void AddGradientTerm(size_t point, const Eigen::Matrix3d& tensor, const NodalVectors& field);
  // seed : stress, where `stress` is that of `field`, with or without the thermal strain
  void AddStressTerm(size_t point, const Eigen::Matrix3d& seed, const NodalVectors& field,
                     const Eigen::Matrix3d& stress);
  // vector . (the point's position)
  void AddPositionTerm(size_t point, const Eigen::Vector3d& vector);
  // factor * a' K_hourglass b
  void AddHourglassTerm(double factor, const NodalVectors& a, const NodalVectors& b);
  // factor * a' M b
  void AddMassTerm(double factor, const NodalVectors& a, const NodalVectors& b);
  // Adds that sum to a gradient by the positions of all nodes.
  void AddTermsTo(Field& gradient);

 private:
  // A point's share of M v, per unit of its mass.
  NodalVectors SharedOut(size_t point, const NodalVectors& field) const;
  MappedElement& derivatives();

  const ReferenceElement& reference_;
  const Inertia inertia_;
  const std::span<const int32_t> nodes_;
  const NodalVectors positions_;
  const MappedElement mapped_;
  std::vector<PointMaterial> materials_;
  // Of the sum: by `mapped_`, and by the positions directly.
  MappedElement by_mapped_;
  NodalVectors by_positions_;
};

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_ELEMENT_MECHANICS_H_
