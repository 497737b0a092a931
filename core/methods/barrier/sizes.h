// A variable whose lower bound is positive may be a size, such as a bar's area, on whose reciprocal
// the responses depend. Its asymptote then lies at zero. Lengths are scaled.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_SIZES_H_
#define ZETAOPT_CORE_METHODS_BARRIER_SIZES_H_

#include "core/methods/parts/domain.h"

namespace zetaopt {

// For a block of the design: each size's distance d to zero, and 1 for any other variable.
BlockVector DistancesToZero(const Domain& domain, Block block, const Vector& design);

// Sets a block of `bent` to that of `length` times `direction`, but with each size falling along a
// line in 1/x, as in convex linearization: a move m < 0 becomes m / (1 - m/d).
void BendFallingSizes(const Domain& domain, Block block, const Vector& design,
                      const Vector& direction, double length, Vector& bent);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_SIZES_H_
