// What each keyword of a deck means to a shape study.

#ifndef ZETAOPT_CLIENT_COUPLERS_CALCULIX_KEYWORDS_H_
#define ZETAOPT_CLIENT_COUPLERS_CALCULIX_KEYWORDS_H_

#include <optional>
#include <string>

#include "client/couplers/calculix/cards.h"

namespace zetaopt::calculix {

// Those that ccx reads ahead of all steps, wherever they stand: nodes, sets, materials and the
// like.
bool IsSortedAhead(const Card& card);
// *ELASTIC, *PLASTIC and the like, which belong to the last *MATERIAL.
bool IsMaterialProperty(const Card& card);
// Of those, the ones that make the material's stress nonlinear.
bool IsNonlinearProperty(const Card& card);
// *STATIC, *FREQUENCY, *HEAT TRANSFER and the like.
bool IsProcedure(const Card& card);
// Also what else only makes ccx write files, such as *REFINE MESH.
bool IsOutputRequest(const Card& card);
// Whether ccx 2.20 reads it at all. It passes over the others, such as *PART.
bool IsKnown(const Card& card);

// Why results that the card bears on cannot be differentiated, if that is so.
std::optional<std::string> ObstacleOf(const Card& card);

}  // namespace zetaopt::calculix

#endif  // ZETAOPT_CLIENT_COUPLERS_CALCULIX_KEYWORDS_H_
