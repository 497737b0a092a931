// What the supports, loads and rigid elements of a deck do to its grids.

#ifndef ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_NODE_ROLES_H_
#define ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_NODE_ROLES_H_

#include <array>

#include "client/couplers/optistruct/deck.h"
#include "client/couplers/optistruct/grids.h"
#include "client/couplers/optistruct/selected_cards.h"
#include "client/couplers/optistruct/sets.h"
#include "client/couplers/solid/model.h"

namespace zetaopt::optistruct {

// Sets the roles of a model that has its mesh, and of its analyses, from the cards that each
// selects.
absl::Status ReadNodeRoles(const Deck& deck, const Grids& grids, const ElementGrids& elements,
                           const std::vector<SelectedCards>& cards, solid::Model& model);

// SPC and SPCD hold G, C and D twice: where each G stands.
inline constexpr std::array<size_t, 2> kSupportFields = {1, 4};

}  // namespace zetaopt::optistruct

#endif  // ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_NODE_ROLES_H_
