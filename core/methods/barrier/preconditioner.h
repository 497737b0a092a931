// The diagonal under the metric, which learns each variable's kind of curvature. A few pairs cannot
// describe a structure, whose members' curvatures lie orders of magnitude apart and change with
// their sizes. So the metric is
//
//   H = P M P,   P = diag(p_j),
//
// where M is the L-BFGS matrix of the pairs (s / p, p y). A pair keeps the lengths p of its own
// step, and so moves along with them: for p_j = x_j this is L-BFGS in log x. The lengths are
//
//   p_j = k_j sqrt(d_j / t_j),   t_j = |a_j| + eta |b_j|,
//
// since a response that goes as 1/d_j, with d_j the distance to an asymptote, has a curvature of
// twice its slope over d_j (Svanberg, "The method of moving asymptotes", 1987).
//
// The misfit of a diagonal D = 1/p^2 to a pair is (s'Ds) (y'D^-1 y), which is least where y is a
// multiple of Ds. Two things are learnt from it.
//
// - The law: whether the asymptotes lie at zero, and whether the formula holds at all. A search
//   starts with the boldest law that the bounds allow, and keeps it until another fits far better.
// - Each variable's correction k_j. The derivative of log(misfit) by log(p_j) is twice the
//   variable's share of |p y|^2 less its share of |s / p|^2. Each pair moves k_j against that.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_PRECONDITIONER_H_
#define ZETAOPT_CORE_METHODS_BARRIER_PRECONDITIONER_H_

#include "core/methods/barrier/merit_gradient.h"
#include "core/methods/barrier/secant_pair.h"

namespace zetaopt {

// All vectors but the design are scaled.
class Preconditioner {
 public:
  enum class Law {
    kUniform,     // p = 1, which costs nothing. No other law follows it.
    kSlopes,      // d = 1: for a member that its neighbours relieve, as in a sheet.
    kReciprocal,  // d = x: for one that carries its load whatever its size, as in a truss.
  };

  static Law FirstLawFor(const StandardProblem& problem);

  // The `design`, and the merit's `gradient` there, must outlive it.
  Preconditioner(const Domain& domain, Crew& crew, const Vector& design,
                 const MeritGradient& gradient)
      : domain_(domain), crew_(crew), design_(design), gradient_(gradient) {}

  Law law() const { return law_; }
  bool is_active() const { return law_ != Law::kUniform; }
  // Null unless it is active.
  const Vector* lengths() const { return is_active() ? &lengths_ : nullptr; }
  // If it is active: sum |a_j| d_j, what the objective changes by on the way to the asymptotes.
  double slope() const { return slope_; }

  // Forgets all that was learnt.
  void Begin(Law law);
  // Forgets the corrections, as is due after a change of the scales.
  void Restart();
  // To a new design, whose step makes no pair.
  void Move();

  // These two need it to be active, and take the `step` that led to a new design.
  // Returns whether another law was taken. The older pairs then no longer hold.
  bool ReviewLaw(const Vector& step);
  // Moves to the design, corrects the lengths at this share of the full rate, and returns the pair
  // for M, which lasts until the next call.
  SecantPair Learn(const Vector& step, double rate);

  void Transfer(Archive& archive);

 private:
  // t.
  BlockVector TermsOf(Block block) const;
  // Writes a block of p, and returns its part of slope().
  double FindLengths(Block block, double* lengths) const;
  // Of each law, over that of the uniform one.
  Eigen::Array3d MisfitsTo(const Vector& step) const;

  const Domain& domain_;
  Crew& crew_;
  const Vector& design_;
  const MeritGradient& gradient_;

  Law law_ = Law::kUniform;
  // Their fading geometric means.
  Eigen::Vector3d misfits_ = Eigen::Vector3d::Ones();
  Vector corrections_;
  Vector lengths_;
  double slope_ = 0;

  // The newest pair, which is not saved.
  Vector step_;
  Vector change_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_BARRIER_PRECONDITIONER_H_
