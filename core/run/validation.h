// Checks of what callers give to the optimizer. Errors are InvalidArgument, naming field and index.

#ifndef ZETAOPT_CORE_RUN_VALIDATION_H_
#define ZETAOPT_CORE_RUN_VALIDATION_H_

#include <cstdint>

#include "absl/status/status.h"
#include "core/base/crew.h"
#include "zetaopt/conversation.h"
#include "zetaopt/problem.h"

namespace zetaopt {

absl::Status ValidateProblem(const Problem& problem);
absl::Status ValidateBudget(int64_t max_evaluations);
absl::Status ValidateAnswer(const Problem& problem, const Request& request, const Answer& answer,
                            Crew& crew);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_RUN_VALIDATION_H_
