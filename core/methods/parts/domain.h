// Where a step may lead, and the scale in which it is measured. A scaled step d moves the design by
// scale * d, and a scaled gradient is scale * gradient. A fixed variable has scale zero.

#ifndef ZETAOPT_CORE_METHODS_PARTS_DOMAIN_H_
#define ZETAOPT_CORE_METHODS_PARTS_DOMAIN_H_

#include <algorithm>

#include "core/base/mask.h"
#include "core/methods/search.h"

namespace zetaopt {

// False for bounds that are so far apart that they only stand for "none".
bool IsTrueRange(double start, double lower, double upper);

class Domain {
 public:
  // Of a move, all in the max norm.
  struct Reach {
    double step = 0;
    double scaled_step = 0;
    double design = 0;

    // For a move that is made in parts.
    void operator+=(const Reach& other) {
      step = std::max(step, other.step);
      scaled_step = std::max(scaled_step, other.scaled_step);
      design = std::max(design, other.design);
    }
    void Transfer(Archive& archive) { archive(step, scaled_step, design); }
  };

  explicit Domain(const StandardProblem& problem);

  const Vector& lower() const { return lower_; }
  const Vector& upper() const { return upper_; }
  const Vector& scale() const { return scale_; }
  double max_move() const { return max_move_; }

  // Multiplies each scale by its factor.
  void Rescale(const Vector& factors);

  // Sets `to` to the design that `length` times the scaled `step` leads to, cut off at the bounds
  // and at max_move.
  void Move(const Vector& from, const Vector& step, double length, Vector& to) const;
  // The same for one block, whose scaled step, as it was taken, goes to `taken`.
  Reach Move(Block block, const Vector& from, const Vector& step, double length, Vector& to,
             double* taken) const;

  auto Scaled(const Vector& design) const { return design.cwiseProduct(inverse_scale_); }
  // The scaled step between two designs, as an expression.
  auto StepBetween(const Vector& from, const Vector& to) const {
    return (to - from).cwiseProduct(inverse_scale_);
  }

  // 0 for each variable on a bound that `gradient` presses it against, and 1 for the others.
  Vector FreeOf(const Vector& design, const Vector& gradient) const;
  // The same for one block.
  void FindFree(Block block, const Vector& design, const Vector& gradient, Mask& free) const;

  // A scaled step of about this length, in a direction without symmetry, turned away from the
  // bounds. Each `seed`, from 1, gives another.
  Vector Perturbation(const Vector& design, double length, int seed) const;

  // Whether a design of this max norm is so far out that the problem must be unbounded.
  bool IsRunaway(double design) const { return design > runaway_; }

  void Transfer(Archive& archive);

 private:
  void InvertScale();

  Vector lower_;
  Vector upper_;
  Vector scale_;
  Vector inverse_scale_;
  double max_move_;
  double runaway_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_DOMAIN_H_
