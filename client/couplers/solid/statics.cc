#include "client/couplers/solid/statics.h"

#include <Eigen/Geometry>

namespace zetaopt::solid {
namespace {

// Adds to `field` the sum over a loaded face of -p weight integrand(point, t1, t2, face's nodes),
// where t1 and t2 are the tangents, so that t1 x t2 is the outward normal times the area.
template <typename Integrand>
void IntegratePressure(const Body& body, const Pressure& pressure, Field& field,
                       const Integrand& integrand) {
  const Element& element = body.mesh.elements[pressure.element];
  const std::vector<int32_t> nodes = FaceNodes(element, pressure.face);
  const NodalVectors x = Gather(body.positions, nodes);
  for (const ReferencePoint& point : body.ReferenceOf(element).faces[pressure.face].gauss_points) {
    const Eigen::Matrix3d tangents = FieldGradient(x, point.derivatives);
    const NodalVectors term = integrand(point, tangents.col(0), tangents.col(1), nodes);
    ScatterAdd(-pressure.value * point.weight * term, nodes, field);
  }
}

// lambda' df/dx_A = -p sum of weight [(t2 x lambda) dN_A/dxi_1 + (lambda x t1) dN_A/dxi_2]
void AddPressureTerm(const Body& body, const Pressure& pressure, const Field& adjoint,
                     Field& gradient) {
  IntegratePressure(body, pressure, gradient,
                    [&](const ReferencePoint& point, const Eigen::Vector3d& t1,
                        const Eigen::Vector3d& t2, std::span<const int32_t> nodes) -> NodalVectors {
                      const Eigen::Vector3d lambda =
                          Gather(adjoint, nodes).lazyProduct(point.values);
                      return t2.cross(lambda).lazyProduct(point.derivatives.row(0)) +
                             lambda.cross(t1).lazyProduct(point.derivatives.row(1));
                    });
}

// lambda' f = lambda' M b, where both M and the accelerations b depend on the positions.
void AddBodyLoadTerm(const Body& body, const BodyLoad& load, const Field& adjoint,
                     Field& gradient) {
  for (const int32_t e : load.elements) {
    ElementMechanics element(body, e);
    const NodalVectors lambda = element.Gathered(adjoint);
    element.AddMassTerm(1, lambda, element.Accelerations(load));
    element.AddTermsTo(gradient);
    ScatterAdd(Times(load.slope.transpose(), element.MassTimes(lambda)), element.nodes(), gradient);
  }
}

// d(sum of seed : stress)/du
NodalVectors StressLoads(const ElementMechanics& element, std::span<const Eigen::Matrix3d> seeds) {
  NodalVectors loads = element.Zero();
  for (size_t p = 0; p < seeds.size(); ++p) {
    loads += element.ForcesOf(p, element.material(p).Stress(seeds[p]));
  }
  return loads;
}

}  // namespace

Field DistributedForces(const Body& body, const LoadCase& loads) {
  Field forces = Field::Zero(3, body.positions.cols());
  for (const BodyLoad& load : loads.body_loads) {
    for (const int32_t e : load.elements) {
      const ElementMechanics element(body, e);
      ScatterAdd(element.MassTimes(element.Accelerations(load)), element.nodes(), forces);
    }
  }
  for (const Pressure& pressure : loads.pressures) {
    IntegratePressure(body, pressure, forces,
                      [](const ReferencePoint& point, const Eigen::Vector3d& t1,
                         const Eigen::Vector3d& t2, std::span<const int32_t>) -> NodalVectors {
                        return t1.cross(t2).lazyProduct(point.values.transpose());
                      });
  }
  return forces;
}

// The solver takes no loads on internal modes, so those are condensed onto the nodes:
// a_n - K_nm K_mm^-1 a_m.
Field AdjointLoads(const SolvedPart& part, int analysis, const Seeds::Static& seeds) {
  const Body body = part.BodyOf(analysis);
  Field forces = seeds.by_displacements;
  for (size_t e = 0; e < body.mesh.elements.size(); ++e) {
    const ElementMechanics element(body, e);
    const NodalVectors loads = StressLoads(element, seeds.by_stresses[e]);
    const NodalVectors modes = element.InEquilibrium(element.Zero(), loads);
    ScatterAdd(modes.isZero(0) ? loads : NodalVectors(loads - element.StiffnessTimes(modes)),
               element.nodes(), forces);
  }
  return forces;
}

// At each Gauss point this differentiates seed : stress - volume grad(lambda) : stress.
void AddStaticGradient(const SolvedPart& part, int analysis, const Seeds::Static& seeds,
                       const Field& adjoint, Field& gradient) {
  const Body body = part.BodyOf(analysis);
  for (size_t e = 0; e < body.mesh.elements.size(); ++e) {
    ElementMechanics element(body, e);
    const NodalVectors u = element.Displacements(part.solutions.at(analysis).displacements);
    const NodalVectors lambda = element.InEquilibrium(element.Gathered(adjoint),
                                                      StressLoads(element, seeds.by_stresses[e]));
    for (size_t p = 0; p < element.point_count(); ++p) {
      const Eigen::Matrix3d& stress = part.point_stresses.at(analysis)[e][p];
      const Eigen::Matrix3d grad_lambda = element.Gradient(p, lambda);
      element.AddStressTerm(p, seeds.by_stresses[e][p] - element.volume(p) * grad_lambda, u,
                            stress);
      element.AddGradientTerm(p, -element.volume(p) * stress, lambda);
      element.AddVolumeTerm(p, -Contract(grad_lambda, stress));
    }
    element.AddHourglassTerm(-1, lambda, u);
    element.AddTermsTo(gradient);
  }
  const LoadCase& loads = part.model.analyses[analysis].loads;
  for (const BodyLoad& load : loads.body_loads) AddBodyLoadTerm(body, load, adjoint, gradient);
  for (const Pressure& pressure : loads.pressures)
    AddPressureTerm(body, pressure, adjoint, gradient);
}

}  // namespace zetaopt::solid
