#include "client/couplers/solid/part_simulation.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/couplers/common/status.h"
#include "client/couplers/solid/equilibrium.h"
#include "client/couplers/solid/job_command.h"
#include "client/couplers/solid/statics.h"

namespace zetaopt::solid {
namespace {

// A misread load or another element leaves 1e-2 or more somewhere. A direct solver leaves less than
// 1e-8, and ccx's rounded constants for the temperatures in a C3D20 some 1e-6.
constexpr double kStaticImbalance = 1e-4;
// Eigensolvers iterate, and stop sooner.
constexpr double kModeImbalance = 1e-3;
// Imbalance::blur is a bound, some hundred times what rounding really leaves. A part that is free
// to move has far more than this.
constexpr double kMostBlur = 1;

absl::Status RequireBalance(const SolvedPart& part, const SolverTraits& traits,
                            const std::string& forces, const Imbalance& imbalance, double allowed) {
  if (imbalance.blur > kMostBlur) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the displacements of ", forces,
        " are so large beside their strains that the solver's digits do not show those. Check that "
        "the supports leave no part free to move or turn, even in a direction without loads, and "
        "that no member is a single row of reduced-integration elements."));
  }
  if (imbalance.worst <= allowed) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrFormat(
      "the forces of %s are out of balance at node %d, by %.2g of their size (%g is allowed): the "
      "solver's model differs there from the one that zetaopt differentiates, so the gradient "
      "would be wrong. %s.",
      forces, part.model.mesh.node_ids[imbalance.node], imbalance.worst, allowed,
      traits.imbalance_advice));
}

// Keeps the planned number of the lowest modes. A negative buckling factor is for reversed loads.
absl::Status SelectModes(const Analysis& analysis, size_t count, std::vector<Mode>& modes) {
  const bool buckles = analysis.kind == Analysis::Kind::kBuckling;
  if (buckles) std::erase_if(modes, [](const Mode& mode) { return mode.value <= 0; });
  std::stable_sort(modes.begin(), modes.end(),
                   [](const Mode& a, const Mode& b) { return a.value < b.value; });
  if (modes.size() < count) {
    return couplers::SimulationFailed(absl::StrCat(
        "the solver found ", modes.size(), buckles ? " positive buckling factors" : " modes",
        " in ", analysis.name, ", and ", count, " are needed"));
  }
  modes.resize(count);
  return absl::OkStatus();
}

// The frequency of a rigid motion is rounding: some 1e-8 of an element's own, which is about the
// speed of sound over its size. A cantilever 300 elements long and one thick still has 2e-6 of
// that.
bool IsRigid(const SolvedPart& part, int analysis, const Mode& mode) {
  constexpr double kRigidShare = 2e-7;
  const ElementMechanics element(part.BodyOf(analysis), 0);
  const double speed = std::sqrt(element.material(0).modulus() / element.material(0).density());
  const double size = std::cbrt(Volume(part.model.mesh.elements.front(), part.positions));
  return !(mode.value > kRigidShare * speed / size);
}

}  // namespace

PartSimulation::PartSimulation(const Solver& solver, couplers::SolverCommand command, Plan needs)
    : solver_(solver),
      traits_(solver.traits()),
      command_(std::move(command)),
      needs_(std::move(needs)),
      plan_(needs_) {
  const Model& model = solver.model();
  for (const int analysis : model.AnalysesOf(Analysis::Kind::kStatic)) {
    if (model.analyses[analysis].obstacles.empty()) plan_.try_emplace(analysis);
  }
}

absl::StatusOr<SolvedPart> PartSimulation::Solve(const couplers::Workspace& workspace,
                                                 Field positions) const {
  RETURN_IF_ERROR(Run(workspace, couplers::kSolverJob, solver_.AnalysisDeck(positions, plan_)));
  return Recall(workspace, std::move(positions));
}

absl::StatusOr<SolvedPart> PartSimulation::Recall(const couplers::Workspace& workspace,
                                                  Field positions) const {
  SolvedPart part = {solver_.model(), std::move(positions)};
  ASSIGN_OR_RETURN(part.solutions, solver_.ReadSolutions(workspace, part.positions, plan_));
  for (const auto& [index, count] : plan_) {
    const Analysis& analysis = part.model.analyses[index];
    std::vector<Mode>& modes = part.solutions.at(index).modes;
    if (analysis.kind == Analysis::Kind::kFrequency) {
      const int own = index;
      const auto rigid = std::erase_if(modes, [&](const Mode& m) { return IsRigid(part, own, m); });
      if (rigid > 0 && std::ssize(modes) < count) {
        return couplers::SimulationFailed(absl::StrCat(
            analysis.name,
            " has a frequency of zero, so the part is free to move. Support it or, if it is meant "
            "to be free, give that analysis a lowest frequency above zero"));
      }
    }
    RETURN_IF_ERROR(SelectModes(analysis, count, modes));
  }
  IdentifyFormulation(traits_, part);
  RecoverStresses(part);
  return part;
}

absl::StatusOr<std::vector<Field>> PartSimulation::Gradients(const couplers::Workspace& workspace,
                                                             const SolvedPart& part,
                                                             std::vector<Seeds> sums) const {
  RETURN_IF_ERROR(CheckSolutions(part));
  // The loads go to the solver with a largest entry of 1, whatever the size of the weights.
  AdjointFields loads;
  std::map<std::pair<size_t, int>, double> scales;
  for (size_t k = 0; k < sums.size(); ++k) {
    for (const auto& [analysis, seeds] : sums[k].statics) {
      const Field load = AdjointLoads(part, analysis, seeds);
      const double scale = scales[{k, analysis}] = load.cwiseAbs().maxCoeff();
      if (scale > 0) loads[analysis].emplace_back(load / scale);
    }
  }
  AdjointFields adjoints;
  if (!loads.empty()) {
    RETURN_IF_ERROR(Run(workspace, couplers::kAdjointJob,
                        solver_.AdjointDeck(part.positions, part.solutions, loads)));
    ASSIGN_OR_RETURN(adjoints, solver_.ReadAdjoints(workspace, part.positions, loads));
  }

  std::vector<Field> gradients;
  std::map<int, size_t> used;
  for (size_t k = 0; k < sums.size(); ++k) {
    Field& gradient = gradients.emplace_back(std::move(sums[k].by_positions));
    for (const auto& [analysis, seeds] : sums[k].statics) {
      Field adjoint = Field::Zero(3, gradient.cols());
      if (const double scale = scales.at({k, analysis}); scale > 0) {
        const size_t next = used[analysis]++;
        RETURN_IF_ERROR(RequireBalance(part, traits_,
                                       "the adjoint of " + part.model.analyses[analysis].name,
                                       AdjointImbalance(part, analysis, loads[analysis][next],
                                                        adjoints[analysis][next], traits_.rounding),
                                       kStaticImbalance));
        adjoint = scale * adjoints[analysis][next];
      }
      AddStaticGradient(part, analysis, seeds, adjoint, gradient);
    }
  }
  return gradients;
}

absl::Status PartSimulation::Run(const couplers::Workspace& workspace, const std::string& name,
                                 std::string deck) const {
  couplers::Job job{.name = name, .command = CommandFor(name, command_)};
  job.inputs.push_back({name + traits_.deck_extension, std::move(deck)});
  job.outputs.emplace_back(name + traits_.result_extension);
  return couplers::RunJob(workspace, job);
}

absl::Status PartSimulation::CheckSolutions(const SolvedPart& part) const {
  for (const auto& [analysis, solution] : part.solutions) {
    if (!needs_.contains(analysis)) continue;
    const std::string& name = part.model.analyses[analysis].name;
    if (solution.displacements.size() > 0) {
      RETURN_IF_ERROR(RequireBalance(part, traits_, name,
                                     StaticImbalance(part, analysis, traits_.rounding),
                                     kStaticImbalance));
    }
    if (!solution.modes.empty()) {
      RETURN_IF_ERROR(RequireBalance(
          part, traits_, "the first mode of " + name,
          ModeImbalance(part, analysis, solution.modes.front(), traits_.rounding), kModeImbalance));
    }
  }
  return absl::OkStatus();
}

}  // namespace zetaopt::solid
