#include "client/couplers/optistruct/body_loads.h"

#include <cmath>
#include <numbers>
#include <numeric>

#include "client/couplers/common/status.h"

namespace zetaopt::optistruct {
namespace {

// The vector in three fields from `first` on, in the rectangular system of the field `system`.
Eigen::Vector3d ReadDirection(const Grids& grids, Fields& fields, size_t system, size_t first) {
  const auto axes = grids.systems.find(fields.Count(system));
  if (axes == grids.systems.end() || axes->second.is_curvilinear()) {
    fields.Reject("there is no rectangular coordinate system " + fields.Word(system));
    return Eigen::Vector3d::Zero();
  }
  return axes->second.AxesAt(Eigen::Vector3d::Zero()) *
         Eigen::Vector3d(fields.Real(first).value_or(0), fields.Real(first + 1).value_or(0),
                         fields.Real(first + 2).value_or(0));
}

// SID, G, CID, A, R1, R2, R3. It turns A |R| times in a unit of time, about R through the grid G,
// or through the origin.
void AddRotation(const Grids& grids, Fields& fields, double factor, solid::BodyLoad& load,
                 solid::Model& model) {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  if (const auto grid = fields.Count(1) != 0 ? grids.Find(fields, 1) : std::nullopt) {
    point = grids.positions.col(*grid);
    model.Pin({&*grid, 1}, "the axis of an RFORCE");
  }
  const Eigen::Vector3d speed =
      2 * std::numbers::pi * fields.Real(3).value_or(0) * ReadDirection(grids, fields, 2, 4);
  load.AddRotation(factor * speed.squaredNorm(), point, speed.normalized());
}

}  // namespace

absl::Status ReadLoadCase(const Deck& deck, const Grids& grids, const SelectedCards& cards,
                          int analysis, solid::Model& model) {
  constexpr size_t kAngularAccelerationField = 8;
  solid::Analysis& own = model.analyses[analysis];
  solid::BodyLoad load;
  for (const auto& [card, factor] : cards) {
    if (!IsLoadCard(*card) || card->IsOneOf({"SPCD", "LOAD", "LOADADD"})) continue;
    own.loads.has_forces = true;
    Fields fields(deck.text, *card);
    if (card->name == "GRAV") {
      load.constant += factor * fields.Real(2).value_or(0) * ReadDirection(grids, fields, 1, 3);
    }
    if (card->name == "RFORCE") AddRotation(grids, fields, factor, load, model);
    const bool accelerates =
        card->name == "RFORCE" && fields.Real(kAngularAccelerationField).value_or(0) != 0;
    if (accelerates || card->name.starts_with("ACCEL") || card->name == "PLOADSF") {
      own.obstacles.push_back(
          deck.text.Located(card->line, "zetaopt has no shape derivative of " + card->name +
                                            (accelerates ? " with an angular acceleration" : "")));
    }
    RETURN_IF_ERROR(fields.status());
  }
  if (load.constant.isZero(0) && load.slope.isZero(0)) return absl::OkStatus();
  load.elements.resize(model.mesh.elements.size());
  std::iota(load.elements.begin(), load.elements.end(), 0);
  own.loads.body_loads.push_back(std::move(load));
  return absl::OkStatus();
}

}  // namespace zetaopt::optistruct
