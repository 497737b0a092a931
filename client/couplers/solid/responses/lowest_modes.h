// What frequencies and buckling factors share.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_RESPONSES_LOWEST_MODES_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_RESPONSES_LOWEST_MODES_H_

#include <vector>

#include "client/couplers/solid/responses/response.h"

namespace zetaopt::solid {

// Where two modes cross or coincide, the k-th lowest value has a kink, and the solver's shapes are
// any mix of the two. So the optimizer gets a smooth function of all the values v, in any order:
//
//   s_k = (e_k / e_(k-1))^(-1/p),   e_k = the sum of all products of k of the v_j^-p.
//
// Values that are 5% apart come back as they are, to 3e-7. Two that coincide come back 0.35% lower
// and higher, and the lowest never comes back above its true value. Modes that coincide have equal
// slopes, and the sum of their gradients does not depend on their mix.
struct SmoothOrder {
  std::vector<double> values;
  // slopes[k][j] = ds_k / dv_j
  std::vector<std::vector<double>> slopes;
};

// For positive values, at least `count` of them.
SmoothOrder SmoothlyOrdered(const std::vector<double>& values, int count);

// Reads the keys `cases` and `modes`.
std::unique_ptr<Response> ReadLowestModes(const ResponseSource& source, Analysis::Kind kind);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_RESPONSES_LOWEST_MODES_H_
