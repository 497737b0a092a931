#include "client/couplers/optistruct/shape_solver.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/couplers/common/numbers.h"
#include "client/couplers/common/status.h"
#include "client/couplers/common/text.h"
#include "client/couplers/optistruct/grids.h"
#include "client/couplers/optistruct/node_roles.h"
#include "client/couplers/optistruct/punch.h"
#include "client/couplers/optistruct/report.h"
#include "client/couplers/optistruct/sets.h"
#include "client/couplers/optistruct/solids.h"
#include "client/couplers/optistruct/subcases.h"

namespace zetaopt::optistruct {
namespace {

using solid::Field;
using solid::LineEdit;

constexpr char kPunchRequest[] = "DISPLACEMENT(PUNCH) = ALL\n";
constexpr size_t kForceWidth = 16;

// These would compete with our request, or send the results elsewhere.
bool IsReplacedOption(const Statement& statement) {
  return statement.IsOneOf({"DISPLACEMENTS", "OUTFILE"});
}

class ShapeSolver final : public solid::StaticSolver {
 public:
  ShapeSolver(Deck deck, Grids grids, std::vector<Subcase> subcases, solid::Model model)
      : deck_(std::move(deck)),
        grids_(std::move(grids)),
        subcases_(std::move(subcases)),
        model_(std::move(model)) {}

  // A punch file has 7 digits.
  solid::SolverTraits traits() const override {
    return {.deck_extension = ".fem",
            .result_extension = ".pch",
            .identity_tolerance = 1e-4,
            .difference_step = 3e-3,
            .identity_advice =
                "OptiStruct's CHEXA may not be the plain trilinear element: mesh "
                "with CTETRA, and check that no part is free to move"};
  }
  const solid::Model& model() const override { return model_; }
  const solid::DeckText& text() const override { return deck_.text; }

  std::string MovedDeck(const Field& positions) const override {
    return deck_.text.Edited(GridEdits(positions));
  }

  std::string AnalysisDeck(const Field& positions) const override {
    std::vector<LineEdit> edits = GridEdits(positions);
    for (const Statement& statement : deck_.control) {
      if (IsReplacedOption(statement)) edits.push_back({statement.line, statement.end, ""});
    }
    edits.push_back({deck_.EndOfOptions(), deck_.EndOfOptions(), kPunchRequest});
    return deck_.text.Edited(std::move(edits));
  }

  // The user's subcases and loads make way for ours, which are numbered from 1.
  std::string AdjointDeck(const Field& positions, const solid::AdjointLoads& loads) const override {
    std::vector<LineEdit> edits = GridEdits(positions);
    for (const Statement& statement : deck_.control) {
      if (statement.line < deck_.EndOfOptions() &&
          (IsReplacedOption(statement) || statement.Is("LOAD"))) {
        edits.push_back({statement.line, statement.end, ""});
      }
    }
    for (const Card& card : deck_.cards) {
      if (IsLoadCard(card)) edits.push_back({card.line, card.end, ""});
      if (card.name == "SPC") edits.push_back(WithoutValues(card));
    }

    std::string control = kPunchRequest;
    std::string forces;
    int64_t number = 0;
    for (size_t c = 0; c < subcases_.size(); ++c) {
      for (const Field& load : loads[c]) {
        const int64_t set = FirstFreeSet() + number++;
        absl::StrAppend(&control, "SUBCASE ", number, "\n  ANALYSIS STATICS\n  LOAD = ", set, "\n");
        if (const auto& spc = subcases_[c].spc)
          absl::StrAppend(&control, "  SPC = ", spc->set, "\n");
        if (const auto& mpc = subcases_[c].mpc)
          absl::StrAppend(&control, "  MPC = ", mpc->set, "\n");
        forces += ForceCards(set, load);
      }
    }
    edits.push_back({deck_.EndOfOptions(), deck_.begin_bulk.value(), std::move(control)});
    edits.push_back({deck_.end_data.value(), deck_.end_data.value(), std::move(forces)});
    return deck_.text.Edited(std::move(edits));
  }

  absl::StatusOr<std::vector<Field>> ReadDisplacements(const couplers::Workspace& workspace,
                                                       const std::string& job,
                                                       const Field& positions,
                                                       size_t solves) const override {
    RETURN_IF_ERROR(CheckReport(workspace, job, "ANALYSIS COMPLETED"));
    const std::string file = job + ".pch";
    ASSIGN_OR_RETURN(const std::string text, couplers::ReadText(workspace.folder / file));
    auto blocks = ParsePunch(file, text);
    if (!blocks.ok())
      return couplers::JobFailed(workspace, job, couplers::MessageOf(blocks.status()));

    std::vector<Field> fields;
    for (size_t i = 0; i < solves; ++i) {
      const int64_t id = job == couplers::kAdjointJob ? i + 1 : subcases_[i].id;
      absl::StatusOr<Field> local = solid::ToField((*blocks)[id], grids_.index, model_.mesh);
      if (!local.ok()) {
        return couplers::JobFailed(
            workspace, job,
            absl::StrCat(file, ": in subcase ", id, ", ", local.status().message()));
      }
      fields.push_back(InBasicAxes(*std::move(local), positions));
    }
    return fields;
  }

 private:
  std::vector<LineEdit> GridEdits(const Field& positions) const {
    std::vector<LineEdit> edits;
    for (int32_t g = 0; g < positions.cols(); ++g) {
      if (positions.col(g) != grids_.positions.col(g)) {
        edits.push_back(MoveGrid(deck_, grids_, g, positions.col(g)));
      }
    }
    return edits;
  }

  LineEdit WithoutValues(const Card& spc) const {
    std::vector<std::string> fields(spc.fields.begin(), spc.fields.end());
    for (const size_t i : kSupportFields) {
      if (i + 2 < fields.size() && !fields[i + 2].empty()) fields[i + 2] = "0.0";
    }
    return Rewrite(deck_.text, spc, std::move(fields));
  }

  // Above the number of every set of supports or equations.
  int64_t FirstFreeSet() const {
    int64_t largest = 0;
    for (const Card& card : deck_.cards) {
      if (card.name.starts_with("SPC") || card.name.starts_with("MPC")) {
        largest = std::max(largest, Fields(deck_.text, card).Count(0));
      }
    }
    return largest + 1;
  }

  // In the basic system. A set must have a card, even if all its forces are zero.
  std::string ForceCards(int64_t set, const Field& forces) const {
    const auto card = [&](Eigen::Index g, double size, const Eigen::Vector3d& direction) {
      std::vector<std::string> fields = {absl::StrCat(set), absl::StrCat(grids_.list[g].id), "0"};
      for (const double value : {size, direction.x(), direction.y(), direction.z()}) {
        fields.push_back(couplers::FormatReal(value, kForceWidth));
      }
      return FreeField("FORCE", std::move(fields));
    };
    std::string cards;
    for (Eigen::Index g = 0; g < forces.cols(); ++g) {
      if (!forces.col(g).isZero(0)) cards += card(g, 1, forces.col(g));
    }
    return cards.empty() ? card(0, 0, Eigen::Vector3d::UnitX()) : cards;
  }

  Field InBasicAxes(Field vectors, const Field& positions) const {
    for (Eigen::Index g = 0; g < vectors.cols(); ++g) {
      const solid::CoordinateSystem& system = grids_.systems.at(grids_.list[g].motion_system);
      vectors.col(g) = system.AxesAt(positions.col(g)) * vectors.col(g);
    }
    return vectors;
  }

  const Deck deck_;
  const Grids grids_;
  const std::vector<Subcase> subcases_;
  const solid::Model model_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<const solid::StaticSolver>> MakeShapeSolver(Deck deck) {
  RETURN_IF_ERROR(CheckLinearStatic(deck));
  ASSIGN_OR_RETURN(std::vector<Subcase> subcases, ReadSubcases(deck));
  ASSIGN_OR_RETURN(Grids grids, ReadGrids(deck));
  solid::Model model;
  ASSIGN_OR_RETURN(model.mesh, ReadSolids(deck, grids));
  RETURN_IF_ERROR(AssignMaterials(deck, model.mesh));
  RETURN_IF_ERROR(ReadNodeRoles(deck, grids, subcases, model));
  ASSIGN_OR_RETURN(model.node_sets, ReadGridSets(deck, grids.index));
  model.cases.resize(subcases.size());
  return std::make_unique<const ShapeSolver>(std::move(deck), std::move(grids), std::move(subcases),
                                             std::move(model));
}

}  // namespace zetaopt::optistruct
