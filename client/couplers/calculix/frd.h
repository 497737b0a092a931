// Displacements and temperatures from the binary .frd file that `*NODE OUTPUT, DOUBLE` makes ccx
// write. Its text results have 6 or 7 digits, which leave a gradient with only 2 or 3.

#ifndef ZETAOPT_CLIENT_COUPLERS_CALCULIX_FRD_H_
#define ZETAOPT_CLIENT_COUPLERS_CALCULIX_FRD_H_

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/couplers/solid/id_index.h"

namespace zetaopt::calculix {

struct FrdBlock {
  // Or else displacements. A temperature is the first component of its row.
  bool has_temperatures = false;
  // ccx gives every buckling step the number 1. Each starts with its static solution, at the value
  // 0.
  bool is_buckling = false;
  // From 1.
  int64_t step = 0;
  // The time, the frequency or the buckling factor.
  double value = 0;
  std::vector<solid::NodeVector> rows;
};

// Each DISP and NDTEMP block of the file, in its order.
absl::StatusOr<std::vector<FrdBlock>> ParseFrd(std::string_view bytes);

}  // namespace zetaopt::calculix

#endif  // ZETAOPT_CLIENT_COUPLERS_CALCULIX_FRD_H_
