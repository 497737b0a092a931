#include "core/methods/make_search.h"

#include "core/base/status.h"
#include "core/methods/barrier/barrier_search.h"
#include "core/methods/fixed_search.h"
#include "core/methods/model/model_search.h"
#include "core/methods/momentum_search.h"
#include "core/methods/secant/secant_search.h"
#include "core/methods/verdict_check.h"

namespace zetaopt {

bool IsModelled(Index variables, Index rows, DerivativeForm form) {
  // The model's subproblems cost some hundred times a barrier step, and gain least where there is
  // no row to model. With one row, an adjoint solve gives the whole Jacobian.
  constexpr Index kLargeWithoutRows = 2000;
  if (rows == 0) return variables < kLargeWithoutRows;
  return rows == 1 || form == DerivativeForm::kJacobian;
}

absl::StatusOr<std::unique_ptr<Search>> MakeSearch(const StandardProblem& problem) {
  switch (problem.options.method) {
    case Method::kAdaptive:
      if (IsEstimated(problem)) return MakeSecantSearch(problem);
      return WithVerdictCheck(IsModelled(problem.variables(), problem.rows(), problem.form)
                                  ? MakeModelSearch
                                  : MakeBarrierSearch,
                              problem);
    case Method::kFixed:
      return MakeFixedSearch(problem);
    case Method::kMomentum:
      if (problem.equalities > 0) {
        return Invalid(
            "the method `momentum` takes no equality constraints: use the method `adaptive`, ",
            "or give the constraint two limits that lie apart");
      }
      return WithVerdictCheck(MakeMomentumSearch, problem);
  }
  return Invalid("options.method has the unknown value ", static_cast<int>(problem.options.method));
}

}  // namespace zetaopt
