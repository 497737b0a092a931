// A choice among the entries of a vector.

#ifndef ZETAOPT_CORE_BASE_MASK_H_
#define ZETAOPT_CORE_BASE_MASK_H_

#include <cstdint>

#include "core/base/block.h"

namespace zetaopt {

// 1 for each entry that is chosen, and 0 for the others.
using Mask = Eigen::Matrix<uint8_t, Eigen::Dynamic, 1>;

// Multiplies a vector of the block's size by that block of `mask`. `to` may be `from`.
void ApplyMask(Block block, const Mask& mask, const double* from, double* to);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_MASK_H_
