// The cards that a subcase's SPC, MPC and LOAD select.

#ifndef ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SELECTED_CARDS_H_
#define ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SELECTED_CARDS_H_

#include <map>
#include <string>
#include <vector>

#include "client/couplers/optistruct/deck.h"
#include "client/couplers/optistruct/subcases.h"

namespace zetaopt::optistruct {

// Whether a LOAD statement can select the card.
bool IsLoadCard(const Card& card);

// Each with the factor that combinations of loads give it, in the deck's order.
using SelectedCards = std::map<const Card*, double>;

class CardSelector {
 public:
  explicit CardSelector(const Deck& deck);

  absl::StatusOr<SelectedCards> Select(const Subcase& subcase, bool with_loads) const;

 private:
  // Cards by the set that their first field puts them in.
  using CardsBySet = std::map<std::string, std::vector<const Card*>>;

  absl::Status Add(const CardsBySet& sets, const Selection& selection, double factor, int depth,
                   SelectedCards& selected) const;

  const Deck& deck_;
  CardsBySet supports_;
  CardsBySet equations_;
  CardsBySet loads_;
};

}  // namespace zetaopt::optistruct

#endif  // ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SELECTED_CARDS_H_
