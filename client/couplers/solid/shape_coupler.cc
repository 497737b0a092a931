#include "client/couplers/solid/shape_coupler.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/couplers/common/disk.h"
#include "client/couplers/common/numbers.h"
#include "client/couplers/solid/check_steps.h"
#include "client/couplers/solid/consistency.h"
#include "client/couplers/solid/job_command.h"
#include "client/couplers/solid/mechanics.h"
#include "client/couplers/solid/mesh_motion.h"
#include "client/couplers/solid/shape_study.h"
#include "client/couplers/solid/surface.h"
#include "client/couplers/solid/validity.h"
#include "client/couplers/solid/vtk.h"

namespace zetaopt::solid {
namespace {

using couplers::Workspace;

constexpr char kGridFile[] = "design.vtu";
constexpr char kSeriesFile[] = "history.pvd";

// CheckMesh() has seen to it that all elements have a density, or none.
bool HasDensity(const Mesh& mesh) {
  return mesh.materials[mesh.elements.front().material].density > 0;
}

// The mesh whose mass is the objective: without any density, that is the volume.
Mesh WeighedMesh(Mesh mesh) {
  if (!HasDensity(mesh)) {
    for (Material& material : mesh.materials) material.density = 1;
  }
  return mesh;
}

// A threaded solver's last digits vary from run to run, and a limit that varied with them would
// make a resumed study another problem.
double RoundedLimit(double limit) {
  return couplers::ParseNumber(absl::StrFormat("%.8e", limit)).value_or(limit);
}

// The grid files of the kept designs and of the best, relative to the results folder.
std::map<int64_t, std::string> HistoryFiles(const couplers::StoppedRun& run) {
  std::map<int64_t, std::string> files;
  for (const EvaluationRecord& record : run.history) {
    if (record.outcome != Outcome::kKept && record.number != run.best.record.number) continue;
    const std::string file = couplers::EvaluationFolder(record.number) / kGridFile;
    std::error_code error;
    if (std::filesystem::exists(run.folder / file, error)) files[record.number] = file;
  }
  return files;
}

// Constraint c * S + s is |u| of surface node s in load case c, for S surface nodes. With
// max_squeeze, the squeeze of each element follows.
class ShapeCoupler final : public couplers::Coupler {
 public:
  ShapeCoupler(std::unique_ptr<const StaticSolver> solver, couplers::SolverCommand command,
               std::vector<int32_t> surface_nodes, ShapeStudy study)
      : solver_(std::move(solver)),
        model_(solver_->model()),
        traits_(solver_->traits()),
        command_(std::move(command)),
        weighed_(WeighedMesh(model_.mesh)),
        surface_(std::move(surface_nodes)),
        motion_(model_.mesh, surface_, study.stays),
        displacement_factor_(study.displacement_factor),
        max_squeeze_(study.max_squeeze) {
    const Field start = model_.mesh.positions(Eigen::all, surface_);
    problem_.variables.start.assign(start.data(), start.data() + start.size());
    problem_.objective.name = HasDensity(model_.mesh) ? "mass" : "volume";
    problem_.derivative_form = DerivativeForm::kAdjoint;
    problem_.shape = std::move(study.shape);
    NameConstraints();
    SetLimits(study.max_displacement);
  }

  absl::Status Prepare(const Workspace& first) override {
    if (!displacement_factor_) return absl::OkStatus();
    ASSIGN_OR_RETURN(const std::vector<Field> displacements, Analyse(first, model_.mesh.positions));
    std::vector<double> limits;
    for (const Field& u : displacements) {
      const double largest = u(Eigen::all, surface_).colwise().norm().maxCoeff();
      if (largest == 0) {
        return solver_->text().Error(absl::StrCat(
            "load case ", limits.size() + 1,
            " moves nothing, so displacement_factor gives it no limit; check its loads"));
      }
      limits.push_back(RoundedLimit(*displacement_factor_ * largest));
    }
    SetLimits(limits);
    return absl::OkStatus();
  }

  const Problem& problem() const override { return problem_; }
  std::vector<std::filesystem::path> model_files() const override {
    return solver_->text().files();
  }
  bool supplies_derivatives() const override { return true; }

  absl::StatusOr<Values> Evaluate(const Workspace& workspace,
                                  std::span<const double> design) const override {
    ASSIGN_OR_RETURN(const Field positions, motion_.Positions(design));
    if (const absl::Status valid = CheckNotInverted(model_.mesh, positions); !valid.ok()) {
      return couplers::SimulationFailed(absl::StrCat(
          valid.message(), max_squeeze_ ? "" : ". max_squeeze in [shape] steers clear of this"));
    }
    ASSIGN_OR_RETURN(const std::vector<Field> displacements, Analyse(workspace, positions));
    RETURN_IF_ERROR(couplers::WriteFile(workspace.folder / kGridFile,
                                        VtkGrid(model_.mesh, positions, displacements)));
    Values values{.objective = Mass(weighed_, positions)};
    for (const Field& u : displacements) {
      for (const int32_t node : surface_) values.constraints.push_back(u.col(node).norm());
    }
    if (max_squeeze_) {
      const std::vector<double> squeezes = Squeezes(model_.mesh, positions);
      values.constraints.insert(values.constraints.end(), squeezes.begin(), squeezes.end());
    }
    return values;
  }

  absl::StatusOr<Derivatives> Differentiate(
      const Workspace& workspace, std::span<const double> design,
      const std::vector<std::vector<double>>& weights) const override {
    ASSIGN_OR_RETURN(const Field positions, motion_.Positions(design));
    Derivatives derivatives;
    ASSIGN_OR_RETURN(derivatives.gradient, motion_.PullBack(MassGradient(weighed_, positions)));
    if (weights.empty()) return derivatives;
    ASSIGN_OR_RETURN(std::vector<Field> products, Products(workspace, positions, weights));
    for (size_t k = 0; k < weights.size(); ++k) {
      if (max_squeeze_) {
        products[k] += SqueezeGradient(model_.mesh, positions,
                                       std::span(weights[k]).last(model_.mesh.elements.size()));
      }
      ASSIGN_OR_RETURN(derivatives.products.emplace_back(), motion_.PullBack(products[k]));
    }
    return derivatives;
  }

  std::vector<std::vector<double>> CheckSteps() const override {
    return SwellingSteps(*problem_.shape, problem_.variables.start, traits_.difference_step);
  }

  absl::StatusOr<std::vector<std::filesystem::path>> WriteOutputs(
      const couplers::StoppedRun& run) const override {
    ASSIGN_OR_RETURN(const Field positions, motion_.Positions(run.best.x));
    const std::filesystem::path deck = run.folder / ("optimized" + traits_.deck_extension);
    RETURN_IF_ERROR(couplers::WriteFile(
        deck, solver_->text().WithOriginalLineEnds(solver_->MovedDeck(positions))));
    RETURN_IF_ERROR(couplers::WriteFile(run.folder / kSeriesFile, VtkSeries(HistoryFiles(run))));
    return std::vector<std::filesystem::path>{deck, run.folder / kSeriesFile};
  }

 private:
  void NameConstraints() {
    Constraints& constraints = problem_.constraints;
    for (size_t c = 0; c < model_.cases.size(); ++c) {
      const std::string suffix = model_.cases.size() > 1 ? absl::StrCat(" case ", c + 1) : "";
      for (const int32_t node : surface_) {
        constraints.names.push_back(absl::StrCat("node ", model_.mesh.node_ids[node], suffix));
      }
    }
    if (max_squeeze_) {
      for (const Element& element : model_.mesh.elements) {
        constraints.names.push_back(absl::StrCat("squeeze of element ", element.id));
      }
    }
    constraints.count = std::ssize(constraints.names);
  }

  void SetLimits(const std::vector<double>& limits_by_case) {
    std::vector<double>& upper = problem_.constraints.upper;
    upper.clear();
    for (const double limit : limits_by_case) upper.insert(upper.end(), surface_.size(), limit);
    if (max_squeeze_) upper.insert(upper.end(), model_.mesh.elements.size(), *max_squeeze_);
  }

  absl::StatusOr<std::vector<Field>> Solve(const Workspace& workspace, const std::string& name,
                                           std::string deck, const Field& positions,
                                           size_t solves) const {
    couplers::Job job{.name = name, .command = CommandFor(name, command_)};
    job.inputs.push_back({name + traits_.deck_extension, std::move(deck)});
    job.outputs.emplace_back(name + traits_.result_extension);
    RETURN_IF_ERROR(couplers::RunJob(workspace, job));
    return solver_->ReadDisplacements(workspace, name, positions, solves);
  }

  // Runs the solver only if this folder does not hold its results yet.
  absl::StatusOr<std::vector<Field>> Analyse(const Workspace& workspace,
                                             const Field& positions) const {
    return Solve(workspace, couplers::kSolverJob, solver_->AnalysisDeck(positions), positions,
                 model_.cases.size());
  }

  // a_i = w_i u_i/|u_i|, the derivative of sum_i w_i |u_i| by u. Zero where |u_i| = 0.
  Field WeightedDirections(const std::vector<double>& weights, size_t load_case,
                           const Field& displacements) const {
    Field loads = Field::Zero(3, displacements.cols());
    for (size_t s = 0; s < surface_.size(); ++s) {
      loads.col(surface_[s]) =
          weights[load_case * surface_.size() + s] * displacements.col(surface_[s]).normalized();
    }
    return loads;
  }

  // sum_i w_i grad |u_i| by the positions of all nodes, for each set of weights, in one solver run.
  absl::StatusOr<std::vector<Field>> Products(
      const Workspace& workspace, const Field& positions,
      const std::vector<std::vector<double>>& weights) const {
    ASSIGN_OR_RETURN(const std::vector<Field> displacements, Analyse(workspace, positions));
    // A set with no weight in a case costs no solve there. The other loads go to the solver with a
    // largest entry of 1, whatever the size of the weights.
    struct Use {
      size_t set;
      double scale;
    };
    AdjointLoads loads(model_.cases.size());
    std::vector<std::vector<Use>> uses(loads.size());
    size_t solves = 0;
    for (size_t c = 0; c < loads.size(); ++c) {
      for (size_t k = 0; k < weights.size(); ++k) {
        const Field load = WeightedDirections(weights[k], c, displacements[c]);
        const double scale = load.cwiseAbs().maxCoeff();
        if (scale == 0) continue;
        loads[c].emplace_back(load / scale);
        uses[c].push_back({k, scale});
      }
      // A later case may inherit this one's supports.
      if (loads[c].empty()) loads[c].emplace_back(Field::Zero(3, positions.cols()));
      solves += loads[c].size();
    }
    std::vector<Field> products(weights.size(), Field::Zero(3, positions.cols()));
    if (std::all_of(uses.begin(), uses.end(), [](const auto& each) { return each.empty(); }))
      return products;

    ASSIGN_OR_RETURN(const std::vector<Field> adjoints,
                     Solve(workspace, couplers::kAdjointJob, solver_->AdjointDeck(positions, loads),
                           positions, solves));
    for (size_t c = 0, first = 0; c < loads.size(); first += loads[c++].size()) {
      const Field& u = displacements[c];
      for (size_t k = 0; k < uses[c].size(); ++k) {
        const Field& adjoint = adjoints[first + k];
        RETURN_IF_ERROR(Require("the adjoint identity", c, traits_.identity_advice,
                                AdjointIdentityError(model_, positions, u, loads[c][k], adjoint)));
        products[uses[c][k].set] +=
            uses[c][k].scale *
            ResponseGradient(model_.mesh, positions, model_.cases[c], u, adjoint);
      }
      RETURN_IF_ERROR(Require("the balance of pressure and gravity", c,
                              "State all such loads anew in each load case",
                              LoadBalanceError(model_, positions, model_.cases[c], u)));
    }
    return products;
  }

  // No other design would do better, so this stops the run instead of failing one evaluation.
  absl::Status Require(const std::string& check, size_t load_case, const std::string& advice,
                       double error) const {
    if (error <= traits_.identity_tolerance) return absl::OkStatus();
    return absl::FailedPreconditionError(absl::StrFormat(
        "%s is off by %.2g of its size in load case %d (%g is allowed): the solver's model differs "
        "from the one that zetaopt differentiates, so the gradient would be wrong. %s.",
        check, error, load_case + 1, traits_.identity_tolerance, advice));
  }

  const std::unique_ptr<const StaticSolver> solver_;
  const Model& model_;
  const SolverTraits traits_;
  const couplers::SolverCommand command_;
  const Mesh weighed_;
  const std::vector<int32_t> surface_;
  const MeshMotion motion_;
  const std::optional<double> displacement_factor_;
  const std::optional<double> max_squeeze_;
  Problem problem_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<couplers::Coupler>> MakeShapeCoupler(
    const couplers::StudyTable& study, const couplers::SolverCommand& command,
    std::unique_ptr<const StaticSolver> solver) {
  const Model& model = solver->model();
  if (const absl::Status valid = CheckMesh(model.mesh); !valid.ok()) {
    return solver->text().Error(couplers::MessageOf(valid));
  }
  Surface surface = ExtractSurface(model.mesh);
  ShapeStudy shape_study = ReadShapeStudy(study.Table("shape"), model, surface);
  RETURN_IF_ERROR(study.Check());
  return std::make_unique<ShapeCoupler>(std::move(solver), command, std::move(surface.nodes),
                                        std::move(shape_study));
}

}  // namespace zetaopt::solid
