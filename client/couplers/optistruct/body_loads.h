// GRAV and RFORCE.

#ifndef ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_BODY_LOADS_H_
#define ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_BODY_LOADS_H_

#include "client/couplers/optistruct/grids.h"
#include "client/couplers/optistruct/selected_cards.h"
#include "client/couplers/solid/model.h"

namespace zetaopt::optistruct {

// Sets the loads of one analysis from the cards that its subcase selects.
absl::Status ReadLoadCase(const Deck& deck, const Grids& grids, const SelectedCards& cards,
                          int analysis, solid::Model& model);

}  // namespace zetaopt::optistruct

#endif  // ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_BODY_LOADS_H_
