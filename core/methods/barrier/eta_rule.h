// How the barrier's weight follows the central path: the self-adapting zeta.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_ETA_RULE_H_
#define ZETAOPT_CORE_METHODS_BARRIER_ETA_RULE_H_

#include <algorithm>
#include <cmath>

#include "core/methods/barrier/constants.h"
#include "core/methods/parts/zeta_direction.h"

namespace zetaopt {

// The paper's eta, unless the start is so near the boundary, or so central, that it says little.
// At the `balanced` eta, the gap equals what a first step could gain.
inline double FirstEta(const GradientPair& euclidean, double balanced) {
  return std::clamp(euclidean.EtaFor(barrier::kFirstZeta), balanced,
                    barrier::kMostOverBalanced * balanced);
}

// Where a design lies relative to the central path.
struct PathPosition {
  // a and b, in the metric.
  GradientPair gradients;
  // What a step could gain on the merit, and how far the merit's minimum is above the optimum.
  double decrement = 0;
  double gap = 0;
  // What the objective changes by over a unit step, or on the way to the asymptotes.
  double slope = 0;
  Index rows = 0;
  // Whether a trial on the way here violated a limit.
  bool has_hit_limit = false;
  // Whether the step here was preconditioned, and changed no row by much of its slack.
  bool is_calm = false;
};

// The nearer the design is to the central path, the further along it the next step aims.
inline double EtaAlongPath(double eta, const PathPosition& at) {
  // The objective has outgrown the barrier, and the path crawls along the boundary.
  if (at.has_hit_limit && at.decrement > barrier::kOutgrownGaps * at.gap) return 2 * eta;
  // With the bounds holding nearly every variable, the angle between the gradients says nothing.
  if (at.decrement * at.rows < barrier::kSettledShare * at.gap) return barrier::kDeepestCut * eta;
  const double cosine = at.gradients.Centrality().value_or(0);
  if (cosine > barrier::kCentred) return eta;
  const double zeta =
      barrier::kBoldestZeta + barrier::kCautionPerSine * std::sqrt(1 - cosine * cosine);
  return std::clamp(at.gradients.EtaFor(zeta), barrier::kDeepestCut * eta, eta);
}

// Whether the barrier keeps the design further from the limits than the steps need.
inline bool IsBarrierHoldingBack(const PathPosition& at) {
  return at.is_calm && at.gap > barrier::kWideGapShare * at.slope && at.decrement < at.gap;
}

// No more, though, than makes the gap equal the slope. Where the objective flattens, the barrier
// alone would otherwise drive the design, perhaps onto a plateau.
inline double NextEta(double eta, const PathPosition& at) {
  double next = EtaAlongPath(eta, at);
  if (IsBarrierHoldingBack(at)) next = std::min(next, barrier::kSteadyCut * eta);
  return at.gap > at.slope ? std::min(next, eta * at.slope / at.gap) : next;
}

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_ETA_RULE_H_
