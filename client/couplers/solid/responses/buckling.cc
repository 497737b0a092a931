// The lowest factors on an analysis's loads at which the part buckles, by linear theory.

#include "client/couplers/solid/responses/lowest_modes.h"

namespace zetaopt::solid {

std::unique_ptr<Response> ReadBuckling(const ResponseSource& source) {
  if (const auto& other = source.model.other_stiffness) {
    source.table.Reject("response", "cannot be \"buckling\": the stress stiffness of the deck's " +
                                        *other + " is not known, and it changes with the shape");
  }
  return ReadLowestModes(source, Analysis::Kind::kBuckling);
}

}  // namespace zetaopt::solid
