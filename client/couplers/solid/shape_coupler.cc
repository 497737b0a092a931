#include "client/couplers/solid/shape_coupler.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/couplers/common/disk.h"
#include "client/couplers/solid/check_steps.h"
#include "client/couplers/solid/goals.h"
#include "client/couplers/solid/mesh_motion.h"
#include "client/couplers/solid/modes.h"
#include "client/couplers/solid/part_report.h"
#include "client/couplers/solid/part_simulation.h"
#include "client/couplers/solid/responses/selection.h"
#include "client/couplers/solid/shape_study.h"
#include "client/couplers/solid/surface.h"
#include "client/couplers/solid/validity.h"
#include "client/couplers/solid/vtk.h"

namespace zetaopt::solid {
namespace {

using couplers::Workspace;

constexpr char kGridFile[] = "design.vtu";
constexpr char kSeriesFile[] = "history.pvd";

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

Plan NeedsOf(const Goals& goals) {
  Plan plan = goals.objective.response ? goals.objective.response->Needs() : Plan();
  for (const Limit& limit : goals.limits) {
    for (const auto& [analysis, modes] : limit.goal.response->Needs()) {
      plan[analysis] = std::max(plan[analysis], modes);
    }
  }
  return plan;
}

// All that bars the planned analyses, each thing once.
absl::Status CheckObstacles(const Solver& solver, const Plan& plan) {
  std::vector<std::string> obstacles = solver.model().obstacles;
  for (const auto& entry : plan) {
    for (const std::string& obstacle : solver.model().analyses[entry.first].obstacles) {
      if (std::find(obstacles.begin(), obstacles.end(), obstacle) == obstacles.end()) {
        obstacles.push_back(obstacle);
      }
    }
  }
  if (obstacles.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "the shape gradient of this deck would be wrong:\n  ", absl::StrJoin(obstacles, "\n  ")));
}

// The constraints are the values of each limit in turn.
class ShapeCoupler final : public couplers::Coupler {
 public:
  ShapeCoupler(std::unique_ptr<const Solver> solver, const couplers::SolverCommand& command,
               std::vector<int32_t> surface_nodes, ShapeStudy study, Goals goals)
      : solver_(std::move(solver)),
        model_(solver_->model()),
        surface_(std::move(surface_nodes)),
        motion_(model_.mesh, surface_, study.follows),
        is_confined_(study.is_confined),
        warnings_(std::move(study.warnings)),
        goals_(std::move(goals)),
        simulation_(*solver_, command, NeedsOf(goals_)) {
    const Field start = model_.mesh.positions(Eigen::all, surface_);
    problem_.variables.start.assign(start.data(), start.data() + start.size());
    problem_.objective.name = ObjectiveName(goals_.objective);
    problem_.objective.maximize = goals_.objective.is_maximized;
    problem_.derivative_form = DerivativeForm::kAdjoint;
    problem_.shape = std::move(study.shape);
    for (const Limit& limit : goals_.limits) {
      for (const std::string& place : limit.goal.response->Places()) {
        problem_.constraints.names.push_back(Joined(limit.goal.label, place));
      }
    }
    problem_.constraints.count = std::ssize(problem_.constraints.names);
    SetBounds();
  }

  absl::Status Prepare(const Workspace& first) override {
    for (const std::string& line : DescribeModel(model_, simulation_.plan())) first.note(line);
    for (const std::string& line : warnings_) first.note(line);
    if (std::none_of(goals_.limits.begin(), goals_.limits.end(),
                     [](const Limit& limit) { return limit.factor.has_value(); })) {
      return absl::OkStatus();
    }
    ASSIGN_OR_RETURN(SolvedPart start, simulation_.Solve(first, model_.mesh.positions));
    RefineModes(start);
    for (Limit& limit : goals_.limits) {
      if (const absl::Status resolved = ResolveFactor(start, limit); !resolved.ok()) {
        return solver_->text().Error(couplers::MessageOf(resolved));
      }
    }
    SetBounds();
    return absl::OkStatus();
  }

  std::optional<std::string> Senselessness() const override {
    return FindSenselessness(goals_, model_, is_confined_);
  }

  const Problem& problem() const override { return problem_; }
  std::vector<std::filesystem::path> model_files() const override {
    return solver_->text().files();
  }
  bool supplies_derivatives() const override { return true; }

  absl::StatusOr<Values> Evaluate(const Workspace& workspace,
                                  std::span<const double> design) const override {
    ASSIGN_OR_RETURN(Field positions, motion_.Positions(design));
    if (const absl::Status valid = CheckNotInverted(model_.mesh, positions); !valid.ok()) {
      return couplers::SimulationFailed(couplers::MessageOf(valid));
    }
    ASSIGN_OR_RETURN(SolvedPart part, simulation_.Solve(workspace, std::move(positions)));
    RefineModes(part);
    RETURN_IF_ERROR(couplers::WriteFile(workspace.folder / kGridFile, VtkGrid(part)));
    Values values{.objective = ObjectiveOf(goals_.objective, part).value};
    for (const Limit& limit : goals_.limits) {
      const std::vector<double> own = limit.goal.response->Values(part);
      values.constraints.insert(values.constraints.end(), own.begin(), own.end());
    }
    return values;
  }

  absl::StatusOr<Derivatives> Differentiate(
      const Workspace& workspace, std::span<const double> design,
      const std::vector<std::vector<double>>& weights) const override {
    ASSIGN_OR_RETURN(Field positions, motion_.Positions(design));
    ASSIGN_OR_RETURN(const SolvedPart part, simulation_.Solve(workspace, std::move(positions)));
    std::vector<Seeds> sums(1 + weights.size(), {Field::Zero(3, part.positions.cols())});
    goals_.objective.response->AddSeeds(part, ObjectiveOf(goals_.objective, part).slopes, sums[0]);
    for (size_t k = 0; k < weights.size(); ++k) {
      std::span<const double> rest = weights[k];
      for (const Limit& limit : goals_.limits) {
        const std::span<const double> own = rest.first(limit.goal.size);
        if (!AreAllZero(own)) limit.goal.response->AddSeeds(part, own, sums[1 + k]);
        rest = rest.subspan(own.size());
      }
    }
    ASSIGN_OR_RETURN(const std::vector<Field> gradients,
                     simulation_.Gradients(workspace, part, std::move(sums)));
    Derivatives derivatives;
    ASSIGN_OR_RETURN(derivatives.gradient, motion_.PullBack(gradients[0]));
    for (size_t k = 0; k < weights.size(); ++k) {
      ASSIGN_OR_RETURN(derivatives.products.emplace_back(), motion_.PullBack(gradients[1 + k]));
    }
    return derivatives;
  }

  std::vector<std::vector<double>> CheckSteps() const override {
    return SwellingSteps(*problem_.shape, problem_.variables.start,
                         solver_->traits().difference_step);
  }

  absl::StatusOr<std::vector<couplers::Change>> Changes(
      const couplers::StoppedRun& run) const override {
    const auto recall = [&](int64_t evaluation, Field positions) {
      return simulation_.Recall({run.folder / couplers::EvaluationFolder(evaluation)},
                                std::move(positions));
    };
    ASSIGN_OR_RETURN(Field positions, motion_.Positions(run.best.x));
    ASSIGN_OR_RETURN(const SolvedPart before, recall(1, model_.mesh.positions));
    ASSIGN_OR_RETURN(const SolvedPart after, recall(run.best.record.number, std::move(positions)));
    return DescribeChanges(goals_, surface_, before, after);
  }

  absl::StatusOr<std::vector<std::filesystem::path>> WriteOutputs(
      const couplers::StoppedRun& run) const override {
    ASSIGN_OR_RETURN(const Field positions, motion_.Positions(run.best.x));
    const std::filesystem::path deck =
        run.folder / ("optimized" + solver_->traits().deck_extension);
    RETURN_IF_ERROR(couplers::WriteFile(
        deck, solver_->text().WithOriginalLineEnds(solver_->MovedDeck(positions))));
    RETURN_IF_ERROR(couplers::WriteFile(run.folder / kSeriesFile, VtkSeries(HistoryFiles(run))));
    return std::vector<std::filesystem::path>{deck, run.folder / kSeriesFile};
  }

 private:
  void SetBounds() {
    constexpr double kNone = std::numeric_limits<double>::infinity();
    std::vector<double>& lower = problem_.constraints.lower;
    std::vector<double>& upper = problem_.constraints.upper;
    lower.clear();
    upper.clear();
    for (const Limit& limit : goals_.limits) {
      lower.insert(lower.end(), limit.goal.size, limit.lower.value_or(-kNone));
      upper.insert(upper.end(), limit.goal.size, limit.upper.value_or(kNone));
    }
    if (std::count(lower.begin(), lower.end(), -kNone) == std::ssize(lower)) lower.clear();
  }

  const std::unique_ptr<const Solver> solver_;
  const Model& model_;
  const std::vector<int32_t> surface_;
  const MeshMotion motion_;
  const bool is_confined_;
  const std::vector<std::string> warnings_;
  Goals goals_;
  const PartSimulation simulation_;
  Problem problem_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<couplers::Coupler>> MakeShapeCoupler(
    const couplers::StudyTable& study, const couplers::SolverCommand& command,
    std::unique_ptr<const Solver> solver) {
  const Model& model = solver->model();
  if (const absl::Status valid = CheckMesh(model.mesh); !valid.ok()) {
    RETURN_IF_ERROR(CheckObstacles(*solver, {}));
    return solver->text().Error(couplers::MessageOf(valid));
  }
  Surface surface = ExtractSurface(model.mesh);
  ShapeStudy shape_study = ReadShapeStudy(study.Table("shape"), model, surface);
  Goals goals = ReadGoals(study, model, surface.nodes);
  RETURN_IF_ERROR(CheckObstacles(*solver, NeedsOf(goals)));
  RETURN_IF_ERROR(study.Check());
  if (HasStress(goals)) LetSlidingNodesFollow(model.mesh, surface, shape_study);
  return std::make_unique<ShapeCoupler>(std::move(solver), command, std::move(surface.nodes),
                                        std::move(shape_study), std::move(goals));
}

}  // namespace zetaopt::solid
