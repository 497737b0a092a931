// The von Mises or the largest principal stress at each surface node.

#include <Eigen/Eigenvalues>
#include <utility>

#include "client/couplers/solid/responses/selection.h"

namespace zetaopt::solid {
namespace {

// A number for a stress tensor, and its derivative by that tensor.
struct Measured {
  double value = 0;
  Eigen::Matrix3d derivative;
};

using Measure = Measured (*)(const Eigen::Matrix3d& stress);

// Its derivative is 3/2 of the deviator, over its value.
Measured VonMisesMeasure(const Eigen::Matrix3d& stress) {
  const double value = VonMises(stress);
  if (value == 0) return {0, Eigen::Matrix3d::Zero()};
  return {value, 1.5 / value * (stress - stress.trace() / 3 * Eigen::Matrix3d::Identity())};
}

// Its derivative is n n', for its direction n.
Measured PrincipalMeasure(const Eigen::Matrix3d& stress) {
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> principal;
  principal.computeDirect(stress);
  const Eigen::Vector3d direction = principal.eigenvectors().col(2);
  return {direction.dot(stress * direction), direction * direction.transpose()};
}

class Stress final : public NodalResponse {
 public:
  Stress(const Model& model, NodesByCase nodes, Measure measure)
      : NodalResponse(model, std::move(nodes)), measure_(measure) {}

 private:
  double ValueAt(const SolvedPart& part, int analysis, int32_t node) const override {
    return measure_(part.nodal_stresses.at(analysis)[node]).value;
  }

  void AddCaseSeeds(const SolvedPart& part, int analysis, std::span<const int32_t> nodes,
                    std::span<const double> weights, Seeds& seeds) const override {
    const NodeTensors& stresses = part.nodal_stresses.at(analysis);
    NodeTensors by_stresses(stresses.size(), Eigen::Matrix3d::Zero());
    for (size_t i = 0; i < weights.size(); ++i) {
      by_stresses[nodes[i]] = weights[i] * measure_(stresses[nodes[i]]).derivative;
    }
    AddNodalStressSeeds(part, analysis, by_stresses, seeds);
  }

  const Measure measure_;
};

}  // namespace

std::unique_ptr<Response> MakeVonMises(const Model& model, NodesByCase nodes) {
  return std::make_unique<Stress>(model, std::move(nodes), VonMisesMeasure);
}

std::unique_ptr<Response> ReadStress(const ResponseSource& source) {
  const couplers::StudyTable& table = source.table;
  const std::vector<int32_t> nodes = ReadNodes(source, source.surface_nodes);
  if (nodes.empty() && table.CheckSoFar().ok()) {
    table.Reject(table.Has("where") ? "where" : "except", "leaves no node of the surface");
  }
  NodesByCase by_case = InEachCase(nodes, ReadCases(source, Analysis::Kind::kStatic));
  const bool takes_all = table.Find<bool>("at_loads_and_supports").value_or(false);
  for (auto& [analysis, own] : by_case) {
    if (takes_all || own.empty()) break;
    const std::vector<bool> is_left_out = NodesAtLoadsAndSupports(source.model, analysis);
    std::erase_if(own, [&](int32_t node) { return is_left_out[node]; });
    if (own.empty()) {
      table.Reject("response",
                   "has only nodes with point loads, supports or connections, which are left out; "
                   "at_loads_and_supports = true takes them in");
    }
  }
  const Measure measure = table
                              .FindChoice<Measure>("measure", {{"von_mises", VonMisesMeasure},
                                                               {"principal", PrincipalMeasure}})
                              .value_or(VonMisesMeasure);
  return std::make_unique<Stress>(source.model, std::move(by_case), measure);
}

}  // namespace zetaopt::solid
