// *BOUNDARY, *CLOAD and *TRANSFORM. The gradient needs none of their values, and the adjoint deck
// repeats the supports' cards, so what ccx carries from step to step need not be followed here.

#include "client/couplers/calculix/model_reader.h"
#include "client/couplers/common/numbers.h"
#include "client/couplers/common/status.h"

namespace zetaopt::calculix {
namespace {

// Freedoms other than 1 to 3 are rotations, or the temperature.
absl::Status ReadSupport(const Row& row, DeckModel& read) {
  // ccx passes over a node that falls in a gap of the numbering.
  if (const auto id = couplers::ParseInteger(row[0]); id && !read.nodes.index.Find(*id)) {
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const std::vector<int32_t> nodes, read.nodes.Select(row, 0));
  const std::optional<int64_t> first = couplers::ParseInteger(row[1]);
  const std::optional<int64_t> last = row[2].empty() ? first : couplers::ParseInteger(row[2]);
  if (!first || !last) return row.Error("*BOUNDARY needs the numbers of its degrees of freedom");
  RETURN_IF_ERROR(row.Real(3).status());
  for (int axis = 0; axis < 3; ++axis) {
    if (axis + 1 < *first || axis + 1 > *last) continue;
    for (const int32_t node : nodes) read.model.roles[node].supported_axes |= 1 << axis;
  }
  return absl::OkStatus();
}

absl::Status ReadPointLoad(const Row& row, DeckModel& read) {
  ASSIGN_OR_RETURN(const std::vector<int32_t> nodes, read.nodes.Select(row, 0));
  RETURN_IF_ERROR(row.Id(1).status());
  RETURN_IF_ERROR(row.Real(2).status());
  for (const int32_t node : nodes) read.model.roles[node].loaded = true;
  return absl::OkStatus();
}

absl::Status ReadTransform(const Deck& deck, const Card& card, DeckModel& read) {
  ASSIGN_OR_RETURN(const std::vector<int32_t> nodes, read.nodes.SetOf(deck, card, "NSET"));
  if (card.rows.empty()) return deck.text.Error(card.line, "*TRANSFORM needs a row of two points");
  ASSIGN_OR_RETURN(
      const solid::CoordinateSystem system,
      ReadAxes(Row(deck.text, card.rows.front()), 0, card.Get("TYPE").starts_with('C')));
  for (const int32_t node : nodes) read.transforms[node] = system;
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadNodeRoles(const Deck& deck, DeckModel& read) {
  for (const Card& card : deck.cards) {
    if (card.keyword == "*TRANSFORM") RETURN_IF_ERROR(ReadTransform(deck, card, read));
    if (!card.IsOneOf({"*BOUNDARY", "*CLOAD"})) continue;
    for (const size_t line : card.rows) {
      const Row row(deck.text, line);
      RETURN_IF_ERROR(card.keyword == "*CLOAD" ? ReadPointLoad(row, read) : ReadSupport(row, read));
    }
  }
  for (const auto& [node, system] : read.transforms) read.model.ApplyLocalAxes(node, system);
  return absl::OkStatus();
}

}  // namespace zetaopt::calculix
