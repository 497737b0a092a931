// The scaled step from the kept design to a trial, with what a search needs to know of it.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_STRIDE_H_
#define ZETAOPT_CORE_METHODS_BARRIER_STRIDE_H_

#include <algorithm>

#include "core/base/crew.h"
#include "core/methods/parts/domain.h"

namespace zetaopt {

class Stride {
 public:
  Stride(const Domain& domain, Crew& crew) : domain_(domain), crew_(crew) {}

  // Sets `to` to where `length` times `direction` leads, cut off at the bounds.
  void Take(const Vector& from, const Vector& direction, double length, const Vector& gradient,
            Vector& to) {
    length_ = length;
    ResizeLong(step_, from.size());
    measures_ = crew_.Sum(from.size(), [&](Block block) {
      const Domain::Reach reach =
          domain_.Move(block, from, direction, length, to, &step_[block.begin]);
      return Measures{reach, block(gradient).dot(block(step_))};
    });
  }

  double length() const { return length_; }
  const Vector& step() const { return step_; }
  const Domain::Reach& reach() const { return measures_.reach; }
  // The product of the step and the gradient.
  double slope() const { return measures_.slope; }

  void Transfer(Archive& archive) { archive(length_, step_, measures_.reach, measures_.slope); }

 private:
  struct Measures {
    Domain::Reach reach;
    double slope = 0;

    void operator+=(const Measures& other) {
      reach += other.reach;
      slope += other.slope;
    }
  };

  const Domain& domain_;
  Crew& crew_;
  double length_ = 0;
  Vector step_;
  Measures measures_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_STRIDE_H_
