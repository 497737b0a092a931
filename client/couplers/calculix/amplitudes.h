// *AMPLITUDE: the factor on a load, as a function of time.

#ifndef ZETAOPT_CLIENT_COUPLERS_CALCULIX_AMPLITUDES_H_
#define ZETAOPT_CLIENT_COUPLERS_CALCULIX_AMPLITUDES_H_

#include "absl/status/statusor.h"
#include "client/couplers/calculix/cards.h"

namespace zetaopt::calculix {

// The end of a linear step, which is all that ccx solves for.
struct StepTime {
  double step = 0;
  double total = 0;
};

// From the *STATIC card of a step that follows one which ended at `before`. Other procedures take
// no time.
absl::StatusOr<StepTime> EndOfStep(const Deck& deck, const Card& procedure, StepTime before);

// The factor that a load card's AMPLITUDE gives it at `time`; 1 if it has none.
absl::StatusOr<double> AmplitudeOf(const Deck& deck, const Card& load, StepTime time);

// Whether that amplitude counts total time. Any other ends with its step, and its loads then stay.
bool FollowsTotalTime(const Deck& deck, const Card& load);

}  // namespace zetaopt::calculix

#endif  // ZETAOPT_CLIENT_COUPLERS_CALCULIX_AMPLITUDES_H_
