#include "client/couplers/solid/equilibrium.h"

#include <algorithm>

#include "client/couplers/solid/modes.h"
#include "client/couplers/solid/statics.h"

namespace zetaopt::solid {
namespace {

class ForceSums {
 public:
  explicit ForceSums(const Field& loads)
      : unbalanced_(-loads),
        sizes_(loads.colwise().norm()),
        sensitivities_(Eigen::VectorXd::Zero(loads.cols())) {}

  // The two forces of an element in the displacements `field`.
  void Add(const ElementMechanics& element, const NodalVectors& field, const NodalVectors& elastic,
           const NodalVectors& other) {
    const NodalScalars bounds = element.StiffnessBounds() * field.cwiseAbs().maxCoeff();
    for (int a = 0; a < std::ssize(element.nodes()); ++a) {
      const int32_t node = element.nodes()[a];
      unbalanced_.col(node) += elastic.col(a) + other.col(a);
      sizes_[node] += elastic.col(a).norm() + other.col(a).norm();
      sensitivities_[node] += bounds[a];
    }
  }

  Imbalance Judge(const Model& model, bool has_deck_loads, double rounding) const {
    Imbalance imbalance;
    const double sum = sizes_.sum();
    if (sum == 0) return imbalance;
    imbalance.blur = rounding * sensitivities_.sum() / sum;
    // Where forces vanish, as at a free corner, the mean of all stands in for them.
    const double mean = sum / sizes_.size();
    for (int32_t node = 0; node < sizes_.size(); ++node) {
      const NodeRole& role = model.roles[node];
      if (role.connected || (has_deck_loads && (role.loaded || role.pressed))) continue;
      Eigen::Vector3d force = unbalanced_.col(node);
      for (int axis = 0; axis < 3; ++axis) {
        if ((role.supported_axes >> axis & 1) != 0) force[axis] = 0;
      }
      imbalance.total += force.norm() / sum;
      const double share = (force.norm() - rounding * sensitivities_[node]) / (sizes_[node] + mean);
      if (!(share <= imbalance.worst)) {
        imbalance.worst = share;
        imbalance.node = node;
      }
    }
    return imbalance;
  }

 private:
  Field unbalanced_;
  Eigen::VectorXd sizes_;
  // The force that a relative error of 1 in the displacements could cause.
  Eigen::VectorXd sensitivities_;
};

// Buckling is left out, since its modes need the stresses, and its static solution says as much.
double TotalImbalance(const SolvedPart& part) {
  double total = 0;
  for (const auto& [analysis, solution] : part.solutions) {
    total += (solution.displacements.size() > 0
                  ? StaticImbalance(part, analysis, 0)
                  : ModeImbalance(part, analysis, solution.modes.front(), 0))
                 .total;
  }
  return total;
}

// Sets `choice`, a field of the part's formulation, to the best of `options`. An earlier one holds
// unless a later one is better by more than rounding would make it.
template <typename Option>
void ChooseBest(const SolvedPart& part, const std::vector<Option>& options, Option& choice) {
  constexpr double kClearlyBetter = 0.9;
  Option best = choice = options.front();
  if (options.size() == 1) return;
  double least = TotalImbalance(part);
  for (size_t k = 1; k < options.size(); ++k) {
    choice = options[k];
    if (const double total = TotalImbalance(part); total < kClearlyBetter * least) {
      least = total;
      best = choice;
    }
  }
  choice = best;
}

}  // namespace

Imbalance StaticImbalance(const SolvedPart& part, int analysis, double rounding) {
  const Body body = part.BodyOf(analysis);
  ForceSums sums(DistributedForces(body, part.model.analyses[analysis].loads));
  for (size_t e = 0; e < body.mesh.elements.size(); ++e) {
    const ElementMechanics element(body, e);
    const NodalVectors u = element.Displacements(part.solutions.at(analysis).displacements);
    sums.Add(element, u, element.StiffnessTimes(u), -element.ThermalForces());
  }
  return sums.Judge(part.model, /*has_deck_loads=*/true, rounding);
}

Imbalance AdjointImbalance(const SolvedPart& part, int analysis, const Field& loads,
                           const Field& adjoint, double rounding) {
  const Body body = part.BodyOf(analysis);
  ForceSums sums(loads);
  for (size_t e = 0; e < body.mesh.elements.size(); ++e) {
    const ElementMechanics element(body, e);
    const NodalVectors lambda = element.InEquilibrium(element.Gathered(adjoint), element.Zero());
    sums.Add(element, lambda, element.StiffnessTimes(lambda), element.Zero());
  }
  return sums.Judge(part.model, /*has_deck_loads=*/false, rounding);
}

Imbalance ModeImbalance(const SolvedPart& part, int analysis, const Mode& mode, double rounding) {
  ForceSums sums(Field::Zero(3, part.positions.cols()));
  for (size_t e = 0; e < part.model.mesh.elements.size(); ++e) {
    const ElementMode element(part, analysis, mode, e);
    sums.Add(element.mechanics(), element.shape(), element.ElasticForces(),
             element.OpposingForces());
  }
  return sums.Judge(part.model, /*has_deck_loads=*/false, rounding);
}

// One choice at a time. A wrong one can hide what another does, so they are made until none
// changes.
void IdentifyFormulation(const SolverTraits& traits, SolvedPart& part) {
  constexpr int kMostRounds = 3;
  const std::vector<Element>& elements = part.model.mesh.elements;
  Formulation& formulation = part.formulation;
  for (int round = 0; round < kMostRounds; ++round) {
    const Formulation before = formulation;
    for (const auto& entry : traits.possible_elements) {
      if (std::any_of(elements.begin(), elements.end(),
                      [&](const Element& element) { return element.type == entry.first; })) {
        ChooseBest(part, entry.second, formulation.substitutes[entry.first]);
      }
    }
    ChooseBest(part, traits.possible_inertias, formulation.inertia);
    if (formulation == before) return;
  }
}

}  // namespace zetaopt::solid
