// The subcases of a deck for the shape route, and what bars each from being differentiated.

#ifndef ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SUBCASES_H_
#define ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SUBCASES_H_

#include <optional>
#include <string>
#include <vector>

#include "client/couplers/optistruct/deck.h"
#include "client/couplers/solid/model.h"

namespace zetaopt::optistruct {

// A statement such as `SPC = 1`.
struct Selection {
  std::string set;
  size_t line = 0;
};

struct Subcase {
  int64_t id = 1;
  // Its statements are in the lines [line, end). Both are zero in a deck without any SUBCASE.
  size_t line = 0;
  size_t end = 0;
  std::optional<Selection> spc;
  std::optional<Selection> mpc;
  std::optional<Selection> load;
  std::optional<Selection> method;
  // Its place in Model::analyses; unset if it is of a kind that gives no response.
  std::optional<int> analysis;
};

// Sets a model's analyses, without their loads, and adds to its obstacles and notes. What stands
// above the first SUBCASE holds for all. Without any, the deck is one subcase.
absl::StatusOr<std::vector<Subcase>> ReadSubcases(const Deck& deck, solid::Model& model);

// What states an optimization of OptiStruct's own. The shape route leaves it out of its decks.
bool IsOptimization(const Statement& statement);
bool IsOptimization(const Card& card);

// The card that a subcase's METHOD selects, or null.
const Card* FindEigenCard(const Deck& deck, const Subcase& subcase);

}  // namespace zetaopt::optistruct

#endif  // ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SUBCASES_H_
