#include "core/methods/barrier/sizes.h"

#include "core/base/vector_clones.h"

namespace zetaopt {
namespace {

ZETAOPT_VECTOR_CLONES void FindDistances(Index size, const double* design, const double* lower,
                                         const double* scale, double* distances) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) {
    const double distance = design[j] / scale[j];
    distances[j] = ((lower[j] > 0) & (scale[j] > 0)) ? distance : 1;
  }
}

ZETAOPT_VECTOR_CLONES void BendMoves(Index size, const double* design, const double* lower,
                                     const double* scale, const double* direction, double length,
                                     double* bent) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) {
    const double move = length * direction[j];
    const double fall = move * design[j] / (design[j] - move * scale[j]);
    bent[j] = ((lower[j] > 0) & (move < 0)) ? fall : move;
  }
}

}  // namespace

BlockVector DistancesToZero(const Domain& domain, Block block, const Vector& design) {
  const Index j = block.begin;
  BlockVector distances(block.size);
  FindDistances(block.size, &design[j], &domain.lower()[j], &domain.scale()[j], distances.data());
  return distances;
}

void BendFallingSizes(const Domain& domain, Block block, const Vector& design,
                      const Vector& direction, double length, Vector& bent) {
  const Index j = block.begin;
  BendMoves(block.size, &design[j], &domain.lower()[j], &domain.scale()[j], &direction[j], length,
            &bent[j]);
}

}  // namespace zetaopt
