// GRID, GRDSET and the coordinate systems that they refer to.

#ifndef ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_GRIDS_H_
#define ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_GRIDS_H_

#include <map>
#include <vector>

#include "client/couplers/optistruct/deck.h"
#include "client/couplers/solid/coordinate_system.h"
#include "client/couplers/solid/id_index.h"
#include "client/couplers/solid/model.h"

namespace zetaopt::optistruct {

struct Grid {
  int64_t id = 0;
  // Its place in Deck::cards.
  size_t card = 0;
  // The places of exact copies of that card, which OptiStruct passes over.
  std::vector<size_t> copies;
  // The systems of its coordinates (CP), and of its displacements and supports (CD).
  int64_t position_system = 0;
  int64_t motion_system = 0;
  // The axes that its own PS field supports.
  uint8_t supported_axes = 0;
  // A CORD1R, CORD1C or CORD1S stands on it.
  bool defines_system = false;
};

struct Grids {
  std::vector<Grid> list;
  solid::IdIndex index;
  // In the basic system.
  solid::Field positions;
  // By id; 0 is the basic system.
  std::map<int64_t, solid::CoordinateSystem> systems;

  // The grid that a field refers to. Unset, with the mistake noted, if there is none.
  std::optional<int32_t> Find(Fields& fields, size_t i) const;
};

absl::StatusOr<Grids> ReadGrids(const Deck& deck);

// The GRID card for a new position in the basic system. It stays in its own system.
solid::LineEdit MoveGrid(const Deck& deck, const Grids& grids, int32_t grid,
                         const Eigen::Vector3d& position);

// Bits 0, 1 and 2 for the translations among the components in a field, such as 1356.
uint8_t TranslationAxes(Fields& fields, size_t i);

}  // namespace zetaopt::optistruct

#endif  // ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_GRIDS_H_
