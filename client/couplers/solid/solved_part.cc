#include "client/couplers/solid/solved_part.h"

#include <cmath>

namespace zetaopt::solid {
namespace {

// Calls `visit` with each element, Gauss point and node of it, and that point's weight in the
// node's mean.
template <typename Visit>
void ForEachStressWeight(const Body& body, const Visit& visit) {
  std::vector<int> element_counts(body.mesh.node_ids.size());
  for (const Element& element : body.mesh.elements) {
    for (const int32_t node : NodesOf(element)) ++element_counts[node];
  }
  for (size_t e = 0; e < body.mesh.elements.size(); ++e) {
    const Element& element = body.mesh.elements[e];
    const Eigen::MatrixXd& weights = body.ReferenceOf(element).stress_weights;
    for (Eigen::Index p = 0; p < weights.cols(); ++p) {
      for (Eigen::Index a = 0; a < weights.rows(); ++a) {
        visit(e, p, element.nodes[a], weights(a, p) / element_counts[element.nodes[a]]);
      }
    }
  }
}

}  // namespace

Seeds::Static& Seeds::Of(const SolvedPart& part, int analysis) {
  const auto [entry, is_new] = statics.try_emplace(analysis);
  if (is_new) {
    entry->second.by_displacements = Field::Zero(3, part.positions.cols());
    for (const auto& points : part.point_stresses.at(analysis)) {
      entry->second.by_stresses.emplace_back(points.size(), Eigen::Matrix3d::Zero());
    }
  }
  return entry->second;
}

void RecoverStresses(SolvedPart& part) {
  for (const auto& [analysis, solution] : part.solutions) {
    if (solution.displacements.size() == 0) continue;
    const Body body = part.BodyOf(analysis);
    PointTensors& at_points = part.point_stresses[analysis];
    at_points.assign(body.mesh.elements.size(), {});
    for (size_t e = 0; e < at_points.size(); ++e) {
      const ElementMechanics element(body, e);
      const NodalVectors u = element.Displacements(solution.displacements);
      at_points[e].resize(element.point_count());
      for (size_t p = 0; p < element.point_count(); ++p) at_points[e][p] = element.Stress(p, u);
    }
    NodeTensors& at_nodes = part.nodal_stresses[analysis];
    at_nodes.assign(body.mesh.node_ids.size(), Eigen::Matrix3d::Zero());
    ForEachStressWeight(body, [&](size_t e, size_t p, int32_t node, double weight) {
      at_nodes[node] += weight * at_points[e][p];
    });
  }
}

void AddNodalStressSeeds(const SolvedPart& part, int analysis, const NodeTensors& by_nodal_stresses,
                         Seeds& seeds) {
  PointTensors& by_stresses = seeds.Of(part, analysis).by_stresses;
  ForEachStressWeight(part.BodyOf(analysis), [&](size_t e, size_t p, int32_t node, double weight) {
    by_stresses[e][p] += weight * by_nodal_stresses[node];
  });
}

// sqrt(3/2 s : s), for the deviator s.
double VonMises(const Eigen::Matrix3d& stress) {
  return std::sqrt(1.5 * (stress - stress.trace() / 3 * Eigen::Matrix3d::Identity()).squaredNorm());
}

}  // namespace zetaopt::solid
