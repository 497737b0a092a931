// How far short of the model's optimum a step stops, on the model's central path. There the design
// is clear of every limit, and furthest from those that cost least. This is the paper's zeta, made
// to follow the model's accuracy: a step gives up as much of its gain as the last step's errors in
// the rows cost. So steps keep inside while the model is poor, and lose nothing once it is exact.

#ifndef ZETAOPT_CORE_METHODS_MODEL_CENTRING_H_
#define ZETAOPT_CORE_METHODS_MODEL_CENTRING_H_

#include <algorithm>

#include "core/base/archive.h"
#include "core/methods/model/constants.h"

namespace zetaopt {

class Centring {
 public:
  // The duality gap to aim at, over the step's first-order gain.
  double share() const { return share_ < sqp::kLeastCentring ? 0 : share_; }

  // From a trial: sum lambda_i |error_i| over the inequalities, and the first-order gain.
  void Learn(double cost_of_errors, double gain) {
    const double wanted = cost_of_errors < gain ? cost_of_errors / gain : 1;
    share_ = std::max(sqp::kCentringFade * share_, cost_of_errors > 0 ? wanted : 0);
  }

  void Transfer(Archive& archive) { archive(share_); }

 private:
  double share_ = sqp::kFirstCentring;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_CENTRING_H_
