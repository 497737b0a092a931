// The barrier of the methods that see only one sum of the rows' gradients:
//
//   Phi = 2 sum sqrt(c_i / -g_i),   with c_i the slack that row i is known to be able to have.
//
// Beside the paper's logarithm it gives less weight to the many rows that are far from their
// limits, and keeps the few with large multipliers further from theirs, so fewer trials overshoot.
// Dividing by c_i frees it of the rows' units, as the logarithm is by nature.

#ifndef ZETAOPT_CORE_METHODS_PARTS_ROOT_BARRIER_H_
#define ZETAOPT_CORE_METHODS_PARTS_ROOT_BARRIER_H_

#include "core/base/archive.h"
#include "core/base/crew.h"

namespace zetaopt {

class RootBarrier {
 public:
  explicit RootBarrier(Crew& crew) : crew_(&crew) {}

  // Covers the rows whose entry of `slacks` is positive.
  void Begin(const Vector& slacks) { widths_ = seen_ = slacks.cwiseMax(0); }
  bool covers(Index i) const { return widths_[i] > 0; }

  // Notes a step of this scaled length in the max norm. A row is wider than its first slack if that
  // was nearly zero, which only its change along steps can show.
  void Observe(const Vector& from, const Vector& to, double length);
  // Whether what was observed is worth a change of the function.
  bool is_outgrown() const;
  // Adopts it.
  void Widen() { widths_ = (widths_.array() > 0).select(seen_, 0); }

  bool Admits(const Vector& g) const;
  // Phi / 2, which is also the duality gap per unit of eta.
  double Mass(const Vector& g) const;
  double Change(const Vector& from, const Vector& to) const;
  // Their product with J' is b.
  void Weights(const Vector& g, Vector& weights) const;

  void Transfer(Archive& archive) { archive(widths_, seen_); }

 private:
  Crew* crew_;
  Vector widths_;
  Vector seen_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_ROOT_BARRIER_H_
