// The lowest natural frequencies, in cycles per time.

#include "client/couplers/solid/responses/lowest_modes.h"

namespace zetaopt::solid {

std::unique_ptr<Response> ReadFrequency(const ResponseSource& source) {
  if (MassName(source.model.mesh) != "mass") {
    source.table.Reject("response", "cannot be \"frequency\": no material has a density");
  }
  return ReadLowestModes(source, Analysis::Kind::kFrequency);
}

}  // namespace zetaopt::solid
