#include "core/base/mask.h"

#include "core/base/vector_clones.h"

namespace zetaopt {

ZETAOPT_VECTOR_CLONES void ApplyMask(Block block, const Mask& mask, const double* from,
                                     double* to) {
  const uint8_t* chosen = mask.data() + block.begin;
#pragma omp simd
  for (Index j = 0; j < block.size; ++j) to[j] = chosen[j] * from[j];
}

}  // namespace zetaopt
