// The decks that ccx gets: the user's, with moved nodes and other steps or output requests.

#ifndef ZETAOPT_CLIENT_COUPLERS_CALCULIX_JOB_DECKS_H_
#define ZETAOPT_CLIENT_COUPLERS_CALCULIX_JOB_DECKS_H_

#include <string>

#include "client/couplers/calculix/model_reader.h"
#include "client/couplers/solid/solver.h"

namespace zetaopt::calculix {

// Each is as in solid::Solver.
std::string MovedDeck(const Deck& deck, const DeckModel& read, const solid::Field& positions);

// Its steps keep their numbers.
std::string AnalysisDeck(const Deck& deck, const DeckModel& read, const solid::Field& positions,
                         const solid::Plan& plan);

// It has a step for each of `loads`, in their order.
std::string AdjointDeck(const Deck& deck, const DeckModel& read, const solid::Field& positions,
                        const solid::Solutions& solutions, const solid::AdjointFields& loads);

}  // namespace zetaopt::calculix

#endif  // ZETAOPT_CLIENT_COUPLERS_CALCULIX_JOB_DECKS_H_
