#include "client/couplers/calculix/ccx_solver.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "client/couplers/calculix/frd.h"
#include "client/couplers/calculix/keywords.h"
#include "client/couplers/calculix/model_reader.h"
#include "client/couplers/common/numbers.h"
#include "client/couplers/common/status.h"
#include "client/couplers/common/text.h"

namespace zetaopt::calculix {
namespace {

using solid::Field;
using solid::LineEdit;

constexpr char kOutputRequest[] = "*NODE OUTPUT, DOUBLE\nU\n";

// ccx exits with status 0 after many of its errors.
std::optional<std::string> ErrorInLog(std::string_view log) {
  if (const size_t start = log.find("*ERROR"); start != std::string_view::npos) {
    const std::string_view line = log.substr(start, log.find('\n', start) - start);
    return "ccx reported " + couplers::Printable(couplers::Trim(line));
  }
  return std::nullopt;
}

class CcxSolver final : public solid::StaticSolver {
 public:
  CcxSolver(Deck deck, DeckModel read) : deck_(std::move(deck)), read_(std::move(read)) {}

  solid::SolverTraits traits() const override {
    return {.deck_extension = ".inp",
            .result_extension = ".frd",
            .identity_tolerance = 1e-5,
            .difference_step = 1e-4,
            .identity_advice =
                "Check that the supports leave no part free to move, and that "
                "*STATIC uses a direct solver"};
  }
  const solid::Model& model() const override { return read_.model; }
  const solid::DeckText& text() const override { return deck_.text; }

  std::string MovedDeck(const Field& positions) const override {
    return deck_.text.Edited(NodeEdits(positions));
  }

  std::string AnalysisDeck(const Field& positions) const override {
    std::vector<LineEdit> edits = NodeEdits(positions);
    for (const Card& card : deck_.cards) {
      if (IsOutputRequest(card)) edits.push_back({card.line, card.end(), ""});
      if (card.keyword == "*ENDSTEP") edits.push_back({card.line, card.line, kOutputRequest});
    }
    return deck_.text.Edited(std::move(edits));
  }

  // Each step keeps its own *BOUNDARY cards, so ccx carries supports over just as in the user's
  // deck. Further loads for one case get further steps, which inherit its supports.
  std::string AdjointDeck(const Field& positions, const solid::AdjointLoads& loads) const override {
    std::vector<LineEdit> edits = NodeEdits(positions);
    auto case_loads = loads.begin();
    std::string procedure;
    for (const Card& card : deck_.cards) {
      if (IsOutputRequest(card) || IsLoad(card)) {
        edits.push_back({card.line, card.end(), ""});
      } else if (card.keyword == "*BOUNDARY") {
        for (const size_t line : card.rows) edits.push_back(WithoutValue(line));
      } else if (card.keyword == "*STATIC") {
        procedure = deck_.text.line(card.line);
      } else if (card.keyword == "*ENDSTEP") {
        std::string steps;
        for (const Field& forces : *case_loads++) {
          if (!steps.empty()) absl::StrAppend(&steps, "*END STEP\n*STEP\n", procedure, "\n");
          absl::StrAppend(&steps, PointLoads(positions, forces), kOutputRequest);
        }
        edits.push_back({card.line, card.line, std::move(steps)});
      }
    }
    return deck_.text.Edited(std::move(edits));
  }

  absl::StatusOr<std::vector<Field>> ReadDisplacements(const couplers::Workspace& workspace,
                                                       const std::string& job, const Field&,
                                                       size_t solves) const override {
    ASSIGN_OR_RETURN(const std::string log,
                     couplers::ReadBounded(workspace.folder / couplers::LogNameOf(job)));
    if (const auto error = ErrorInLog(log)) return couplers::JobFailed(workspace, job, *error);
    ASSIGN_OR_RETURN(const std::string frd,
                     couplers::ReadBounded(workspace.folder / (job + ".frd")));
    absl::StatusOr<std::vector<Field>> fields = ToFields(frd, solves);
    if (fields.ok()) return fields;
    return couplers::JobFailed(workspace, job,
                               absl::StrCat(job, ".frd: ", fields.status().message()));
  }

 private:
  std::vector<LineEdit> NodeEdits(const Field& positions) const {
    const solid::Mesh& mesh = model().mesh;
    std::vector<LineEdit> edits;
    for (Eigen::Index node = 0; node < positions.cols(); ++node) {
      if (positions.col(node) == mesh.positions.col(node)) continue;
      std::string row = absl::StrCat(mesh.node_ids[node]);
      for (const double x : positions.col(node)) {
        absl::StrAppend(&row, ", ", couplers::FormatReal(x, kNumberWidth));
      }
      edits.push_back({read_.node_lines[node], read_.node_lines[node] + 1, row + "\n"});
    }
    return edits;
  }

  LineEdit WithoutValue(size_t boundary_line) const {
    const Row row(deck_.text, boundary_line);
    return {boundary_line, boundary_line + 1,
            absl::StrCat(row[0], ", ", row[1], ", ", row[row[2].empty() ? 1 : 2], "\n")};
  }

  std::string PointLoads(const Field& positions, const Field& forces) const {
    std::string card = "*CLOAD, OP=NEW\n";
    for (int32_t node = 0; node < forces.cols(); ++node) {
      Eigen::Vector3d force = forces.col(node);
      if (const auto local = read_.transforms.find(node); local != read_.transforms.end()) {
        force = local->second.AxesAt(positions.col(node)).transpose() * force;
      }
      for (int axis = 0; axis < 3; ++axis) {
        if (force[axis] == 0) continue;
        absl::StrAppend(&card, model().mesh.node_ids[node], ", ", axis + 1, ", ",
                        couplers::FormatReal(force[axis], kNumberWidth), "\n");
      }
    }
    return card;
  }

  absl::StatusOr<std::vector<Field>> ToFields(std::string_view frd, size_t steps) const {
    ASSIGN_OR_RETURN(const auto blocks, ParseFrd(frd));
    if (blocks.size() != steps) {
      return absl::DataLossError(
          absl::StrCat("it has ", blocks.size(), " sets of displacements for ", steps, " steps"));
    }
    std::vector<Field> fields;
    for (const std::vector<solid::NodeVector>& block : blocks) {
      ASSIGN_OR_RETURN(fields.emplace_back(),
                       solid::ToField(block, read_.nodes.index, model().mesh));
    }
    return fields;
  }

  const Deck deck_;
  const DeckModel read_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<const solid::StaticSolver>> MakeCcxSolver(
    const std::filesystem::path& deck, const solid::FileReader& read) {
  ASSIGN_OR_RETURN(Deck cards, ReadDeck(deck, read));
  ASSIGN_OR_RETURN(DeckModel model, ReadModel(cards));
  return std::make_unique<const CcxSolver>(std::move(cards), std::move(model));
}

}  // namespace zetaopt::calculix
