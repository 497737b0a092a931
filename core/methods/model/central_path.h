// The interior-point method for a subproblem.

#ifndef ZETAOPT_CORE_METHODS_MODEL_CENTRAL_PATH_H_
#define ZETAOPT_CORE_METHODS_MODEL_CENTRAL_PATH_H_

#include "core/methods/model/newton_system.h"

namespace zetaopt {

// The program's box, objective and rows must be scaled to about one, and it must have a softness
// for each row. `system` is that of its Hessian and Jacobian.
QpSolution FollowCentralPath(const QuadraticProgram& program, NewtonSystem& system,
                             Interruption& interruption);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_CENTRAL_PATH_H_
