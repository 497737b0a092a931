// What the two kinds of curvature in the quadratic model have in common. The responses are numbered
// with the rows first and the objective last.

#ifndef ZETAOPT_CORE_METHODS_MODEL_CURVATURE_H_
#define ZETAOPT_CORE_METHODS_MODEL_CURVATURE_H_

#include "core/methods/model/local_model.h"

namespace zetaopt {

// For each response, whether it is in the set.
using ResponseSet = Eigen::Matrix<bool, Eigen::Dynamic, 1>;

// A step from one kept design to the next, which is what curvature is learnt from.
struct KeptStep {
  const Vector& step;
  // Of the values.
  Responses rise;
  const Slopes& before;
  const Slopes& after;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_MODEL_CURVATURE_H_
