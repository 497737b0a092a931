// A Kalman filter for the errors of an estimated Jacobian. Over a step s, the gradient of row i has
// two unknown errors: u_i, that of the estimate before the step, and e_i, that of the change which
// the model predicts along the step (its drift). A trial shows
//
//   g_i - predicted g_i   =  (u_i + e_i / 2)'s           for every row,
//   J'w - predicted J'w   =  sum_i w_i (u_i + e_i)       for every adjoint solve.
//
// The filter gives the likeliest u and e. With equal variances and no memory, that would be the
// two-sided rank-one update (TR1) of Griewank and Walther, "On constrained optimization by adjoint
// based quasi-Newton methods". The variances make it free of the rows' units, keep what earlier
// designs showed, and tell an error in a slope from curvature.

#ifndef ZETAOPT_CORE_METHODS_SECANT_SLOPE_FILTER_H_
#define ZETAOPT_CORE_METHODS_SECANT_SLOPE_FILTER_H_

#include <memory>
#include <vector>

#include "core/base/archive.h"

namespace zetaopt {

// What a design showed beyond the prediction. The other members have an entry for each of `rows`.
struct Innovation {
  std::vector<Index> rows;
  // Zero at the start.
  Vector step;
  Vector values;
  // The variance of what a quadratic misses of each value.
  Vector value_noise;
  // The variance of each entry of e_i.
  Vector drift_variances;
  // A column for each adjoint solve; no two weigh the same row. None for a rejected trial, after
  // which the filter stays at the design before the step.
  Matrix weights;
  Matrix products;
};

struct Correction {
  // u and e, with a column for each row.
  Matrix before;
  Matrix drift;
  // How many entries' worth of each e_i the design has shown.
  Vector drift_shown;
};

class SlopeFilter {
 public:
  virtual ~SlopeFilter() = default;

  // Makes all errors independent, with this variance for each entry of each row.
  virtual void Reset(const Vector& variances) = 0;
  // Multiplies a row's variances.
  virtual void Inflate(Index row, double factor) = 0;
  // The mean over a row's entries.
  virtual double Variance(Index row) const = 0;
  // Of u_i's.
  virtual double VarianceAlong(Index row, const Vector& step) const = 0;

  virtual Correction Update(const Innovation& innovation) = 0;

  virtual void Transfer(Archive& archive) = 0;
};

// With the covariance of all entries, so memory is the square of their number. It must be given all
// rows each time.
std::unique_ptr<SlopeFilter> MakeJointFilter(Index variables, Index rows);
// With one variance for each row.
std::unique_ptr<SlopeFilter> MakeRowFilter();

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_SECANT_SLOPE_FILTER_H_
