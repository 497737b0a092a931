// The adjoint method for linear statics. For K(x) u = f(x), a response R(x, u) and its adjoint
// K lambda = dR/du, the gradient by the node positions x is
//
//   dR/dx + lambda' (df/dx - (dK/dx) u),
//
// where f has pressure, body loads and thermal strain.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_STATICS_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_STATICS_H_

#include "client/couplers/solid/solved_part.h"

namespace zetaopt::solid {

// The nodal forces of a case's pressure and body loads.
Field DistributedForces(const Body& body, const LoadCase& loads);

// dR/du, as nodal forces for the solver.
Field AdjointLoads(const SolvedPart& part, int analysis, const Seeds::Static& seeds);

// Adds all of the gradient that comes through this analysis's displacements and stresses.
void AddStaticGradient(const SolvedPart& part, int analysis, const Seeds::Static& seeds,
                       const Field& adjoint, Field& gradient);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_STATICS_H_
