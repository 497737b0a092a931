// A quadratic model of the objective and of every row around the kept design, in scaled steps d.

#ifndef ZETAOPT_CORE_METHODS_MODEL_LOCAL_MODEL_H_
#define ZETAOPT_CORE_METHODS_MODEL_LOCAL_MODEL_H_

#include <memory>

#include "core/base/archive.h"
#include "core/methods/model/quadratic_program.h"

namespace zetaopt {

struct Responses {
  double f = 0;
  Vector g;

  void Transfer(Archive& archive) { archive(f, g); }
};

struct Slopes {
  Vector gradient;
  SparseRows jacobian;

  void Transfer(Archive& archive) { archive(gradient, jacobian); }
};

// The terms of the Lagrangian.
struct Weighting {
  double objective = 1;
  Vector rows;
};

// What a step is planned on.
class Approximation {
 public:
  virtual ~Approximation() = default;

  // At the kept design.
  virtual const Responses& values() const = 0;
  virtual const Slopes& slopes() const = 0;
  // The change of the objective, and the rows themselves.
  virtual Responses ValuesAt(const Vector& d) const = 0;
  virtual Slopes SlopesAt(const Vector& d) const = 0;
  // A positive semidefinite stand-in for the Lagrangian's Hessian.
  virtual Hessian HessianAt(const Weighting& weighting, const Vector& d) const = 0;
  // How many convex subproblems a step is worth.
  virtual int passes() const = 0;
};

class LocalModel : public Approximation {
 public:
  // Moves the model by `step`, which is empty at the start, to a design with these values and
  // slopes. `multipliers` are those that the step was planned with.
  void MoveTo(const Vector& step, Responses values, Slopes slopes, const Vector& multipliers) {
    NotePattern(slopes);
    if (step.size() > 0) Learn(step, values, slopes, multipliers);
    values_ = std::move(values);
    slopes_ = std::move(slopes);
  }

  const Responses& values() const final { return values_; }
  const Slopes& slopes() const final { return slopes_; }

  // Replaces an estimate of the Jacobian by a better one.
  void Revise(SparseRows jacobian) { slopes_.jacobian.swap(jacobian); }
  // Bends the model through the values of a rejected trial, until it next moves.
  virtual void Interpolate(const Vector& step, const Responses& values) = 0;
  // Keeps what it has learnt through a change of each scale by its factor.
  void Rescale(const Vector& factors) {
    slopes_.gradient.array() *= factors.array();
    slopes_.jacobian = slopes_.jacobian * factors.asDiagonal();
    RescaleCurvature(factors);
  }
  // Drops all that it has learnt of curvature.
  virtual void Forget() = 0;

  // A quadratic's is the same everywhere.
  virtual Hessian ConvexHessian(const Weighting& weighting) const = 0;
  Hessian HessianAt(const Weighting& weighting, const Vector& /*d*/) const final {
    return ConvexHessian(weighting);
  }

  virtual void Transfer(Archive& archive) { archive(values_, slopes_); }

 private:
  virtual void RescaleCurvature(const Vector& factors) = 0;
  // Both are called before the model moves, and the first at the start too.
  virtual void NotePattern(const Slopes& /*slopes*/) {}
  virtual void Learn(const Vector& step, const Responses& values, const Slopes& slopes,
                     const Vector& multipliers) = 0;

  Responses values_;
  Slopes slopes_;
};

// A Hessian for each response that depends on few variables, and limited memory for the others.
std::unique_ptr<LocalModel> MakeQuadraticModel(Index variables, Index rows);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_LOCAL_MODEL_H_
