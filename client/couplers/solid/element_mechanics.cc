#include "client/couplers/solid/element_mechanics.h"

namespace zetaopt::solid {

const ReferenceElement& Body::ReferenceOf(const Element& element) const {
  const auto other = formulation.substitutes.find(element.type);
  return Reference(other == formulation.substitutes.end() ? element.type : other->second);
}

ElementMechanics::ElementMechanics(const Body& body, size_t element)
    : reference_(body.ReferenceOf(body.mesh.elements[element])),
      inertia_(body.formulation.inertia),
      nodes_(NodesOf(body.mesh.elements[element])),
      positions_(Gather(body.positions, nodes_)),
      mapped_(reference_.map(reference_, positions_)),
      by_positions_(NodalVectors::Zero(3, reference_.node_count)) {
  const Mesh& mesh = body.mesh;
  materials_.reserve(mapped_.points.size());
  for (size_t p = 0; p < mapped_.points.size(); ++p) {
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
    PointTemperatures temperatures;
    const bool has_temperatures = body.temperatures.size() > 0;
    for (int a = 0; a < reference_.node_count; ++a) {
      position += reference_.gauss_points[p].values[a] * positions_.col(a);
      if (!has_temperatures) continue;
      const double weight = reference_.temperature_weights(p, a);
      temperatures.initial += weight * mesh.initial_temperatures[nodes_[a]];
      temperatures.now += weight * body.temperatures[nodes_[a]];
    }
    materials_.emplace_back(mesh.materials[mesh.elements[element].material],
                            mesh.orientations[mesh.elements[element].orientation], position,
                            has_temperatures ? std::optional(temperatures) : std::nullopt);
  }
}

NodalVectors ElementMechanics::Zero() const {
  return NodalVectors::Zero(3, reference_.node_count + reference_.mode_count);
}

NodalVectors ElementMechanics::Gathered(const Field& field) const {
  NodalVectors values = Zero();
  for (size_t a = 0; a < nodes_.size(); ++a) values.col(a) = field.col(nodes_[a]);
  return values;
}

NodalVectors ElementMechanics::WithModes(
    NodalVectors field, absl::FunctionRef<NodalVectors(const NodalVectors&)> forces_of,
    const NodalVectors& loads) const {
  const int size = 3 * reference_.mode_count;
  if (size == 0) return field;
  const auto modes = [&](NodalVectors& values) {
    return Eigen::Map<Eigen::VectorXd>(values.col(reference_.node_count).data(), size);
  };
  Eigen::MatrixXd matrix(size, size);
  for (int k = 0; k < size; ++k) {
    NodalVectors unit = Zero();
    modes(unit)[k] = 1;
    NodalVectors forces = forces_of(unit);
    matrix.col(k) = modes(forces);
  }
  NodalVectors unbalanced = loads - forces_of(field);
  const Eigen::MatrixXd inverse = matrix.inverse();
  modes(field) += inverse.lazyProduct(modes(unbalanced));
  return field;
}

NodalVectors ElementMechanics::InEquilibrium(const NodalVectors& field,
                                             const NodalVectors& loads) const {
  return WithModes(
      field, [&](const NodalVectors& v) { return StiffnessTimes(v); }, loads);
}

NodalVectors ElementMechanics::Displacements(const Field& field) const {
  if (reference_.mode_count == 0) return Gathered(field);
  return InEquilibrium(Gathered(field), ThermalForces());
}

Eigen::Matrix3d ElementMechanics::Gradient(size_t point, const NodalVectors& field) const {
  return FieldGradient(field, mapped_.points[point].gradients);
}

Eigen::Matrix3d ElementMechanics::Stress(size_t point, const NodalVectors& displacements) const {
  return material(point).Stress(Gradient(point, displacements) - material(point).thermal_strain());
}

NodalVectors ElementMechanics::ForcesOf(size_t point, const Eigen::Matrix3d& tensor) const {
  return Times(tensor, mapped_.points[point].gradients);
}

NodalVectors ElementMechanics::StiffnessTimes(const NodalVectors& field) const {
  NodalVectors forces = HourglassTimes(field);
  for (size_t p = 0; p < point_count(); ++p) {
    forces += ForcesOf(p, volume(p) * material(p).Stress(Gradient(p, field)));
  }
  return forces;
}

NodalVectors ElementMechanics::HourglassTimes(const NodalVectors& field) const {
  if (!mapped_.hourglass) return Zero();
  return material(0).modulus() * field.lazyProduct(*mapped_.hourglass);
}

NodalVectors ElementMechanics::SharedOut(size_t point, const NodalVectors& field) const {
  const NodalScalars& values = reference_.gauss_points[point].values;
  if (inertia_ == Inertia::kConsistent) {
    const Eigen::Vector3d there = field.lazyProduct(values);
    return there.lazyProduct(values.transpose());
  }
  NodalVectors shared = Zero();
  const int count =
      inertia_ == Inertia::kEqualCorners ? reference_.corner_count : reference_.node_count;
  for (int a = 0; a < count; ++a) {
    const double share = inertia_ == Inertia::kRowSums          ? values[a]
                         : inertia_ == Inertia::kScaledDiagonal ? reference_.diagonal_shares[a]
                                                                : 1.0 / count;
    shared.col(a) = share * field.col(a);
  }
  return shared;
}

NodalVectors ElementMechanics::MassTimes(const NodalVectors& field) const {
  NodalVectors forces = Zero();
  for (size_t p = 0; p < point_count(); ++p) {
    forces += material(p).density() * volume(p) * SharedOut(p, field);
  }
  return forces;
}

NodalVectors ElementMechanics::ThermalForces() const {
  NodalVectors forces = Zero();
  for (size_t p = 0; p < point_count(); ++p) {
    if (material(p).thermal_strain().isZero(0)) continue;
    forces += ForcesOf(p, volume(p) * material(p).Stress(material(p).thermal_strain()));
  }
  return forces;
}

NodalVectors ElementMechanics::Accelerations(const BodyLoad& load) const {
  NodalVectors values = Zero();
  for (int a = 0; a < reference_.node_count; ++a) {
    values.col(a) = load.constant + load.slope * positions_.col(a);
  }
  return values;
}

NodalScalars ElementMechanics::StiffnessBounds() const {
  NodalScalars bounds = NodalScalars::Zero(reference_.node_count);
  for (size_t p = 0; p < point_count(); ++p) {
    const NodalVectors& gradients = mapped_.points[p].gradients;
    const double size =
        volume(p) * material(p).Stress(Eigen::Matrix3d::Identity()).norm() * gradients.norm();
    for (int a = 0; a < reference_.node_count; ++a) bounds[a] += size * gradients.col(a).norm();
  }
  return bounds;
}

MappedElement& ElementMechanics::derivatives() {
  if (by_mapped_.points.empty()) {
    by_mapped_.points.assign(point_count(), {0, Zero()});
    if (mapped_.hourglass) by_mapped_.hourglass = Eigen::Matrix<double, 8, 8>::Zero();
  }
  return by_mapped_;
}

void ElementMechanics::AddVolumeTerm(size_t point, double factor) {
  derivatives().points[point].volume += factor;
}

void ElementMechanics::AddGradientTerm(size_t point, const Eigen::Matrix3d& tensor,
                                       const NodalVectors& field) {
  derivatives().points[point].gradients += Times(tensor.transpose(), field);
}

void ElementMechanics::AddStressTerm(size_t point, const Eigen::Matrix3d& seed,
                                     const NodalVectors& field, const Eigen::Matrix3d& stress) {
  AddGradientTerm(point, material(point).Stress(seed), field);
  AddPositionTerm(point, material(point).TurningTerm(seed, stress, Gradient(point, field)));
}

void ElementMechanics::AddPositionTerm(size_t point, const Eigen::Vector3d& vector) {
  for (int a = 0; a < reference_.node_count; ++a) {
    by_positions_.col(a) += reference_.gauss_points[point].values[a] * vector;
  }
}

void ElementMechanics::AddHourglassTerm(double factor, const NodalVectors& a,
                                        const NodalVectors& b) {
  auto& sum = derivatives().hourglass;
  if (!sum) return;
  *sum += factor * material(0).modulus() * a.transpose().lazyProduct(b);
  // The modulus is D_1111, which changes as the material's axes turn.
  const Eigen::Matrix3d along_x = Eigen::Vector3d::UnitX().asDiagonal();
  AddPositionTerm(0, factor * a.cwiseProduct(HourglassTimes(b)).sum() / material(0).modulus() *
                         material(0).TurningTerm(along_x, material(0).Stress(along_x), along_x));
}

void ElementMechanics::AddMassTerm(double factor, const NodalVectors& a, const NodalVectors& b) {
  for (size_t p = 0; p < point_count(); ++p) {
    AddVolumeTerm(p, factor * material(p).density() * a.cwiseProduct(SharedOut(p, b)).sum());
  }
}

void ElementMechanics::AddTermsTo(Field& gradient) {
  ScatterAdd(by_positions_ + reference_.pull_back(reference_, positions_, mapped_, derivatives()),
             nodes_, gradient);
}

}  // namespace zetaopt::solid
