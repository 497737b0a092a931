#include "client/couplers/solid/responses/response.h"

namespace zetaopt::solid {

std::span<const ResponseKind> ResponseKinds() {
  static constexpr auto kKinds = std::to_array<ResponseKind>({
      {"mass", false, ReadMass},
      {"displacement", false, ReadDisplacement},
      {"compliance", false, ReadCompliance},
      {"stress", false, ReadStress},
      {"frequency", true, ReadFrequency},
      {"buckling", true, ReadBuckling},
  });
  return kKinds;
}

}  // namespace zetaopt::solid
