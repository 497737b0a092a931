// Checks that the solver and this library mean the same stiffness, mass and loads. If they do not,
// the gradient is wrong though the solver's results are right. The check is local: the forces of
// the solver's results must balance at every node at which all forces are known here. So the deck
// may have anything else, as long as its nodes are marked as connected.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_EQUILIBRIUM_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_EQUILIBRIUM_H_

#include "client/couplers/solid/solved_part.h"

namespace zetaopt::solid {

struct Imbalance {
  // The largest unbalanced force that rounding does not explain, as a share of the forces around.
  double worst = 0;
  int32_t node = 0;
  // The sum of all unbalanced forces, as a share of the sum of all forces.
  double total = 0;
  // The most that rounding could explain of that.
  double blur = 0;
};

// `rounding` is as in SolverTraits. K u = f:
Imbalance StaticImbalance(const SolvedPart& part, int analysis, double rounding);
// K lambda = a
Imbalance AdjointImbalance(const SolvedPart& part, int analysis, const Field& loads,
                           const Field& adjoint, double rounding);
// (K + t B) phi = 0
Imbalance ModeImbalance(const SolvedPart& part, int analysis, const Mode& mode, double rounding);

// Of the solver's possible formulations, gives `part` the one that balances its solutions best.
void IdentifyFormulation(const SolverTraits& traits, SolvedPart& part);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_EQUILIBRIUM_H_
