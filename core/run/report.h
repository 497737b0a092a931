// Describes a design's constraints in the user's terms.

#ifndef ZETAOPT_CORE_RUN_REPORT_H_
#define ZETAOPT_CORE_RUN_REPORT_H_

#include <string>
#include <vector>

#include "zetaopt/problem.h"
#include "zetaopt/result.h"

namespace zetaopt {

// Sets the record's worst_constraint and worst_index, if any constraint has a limit.
void RecordWorstConstraint(const Constraints& constraints, const std::vector<double>& values,
                           EvaluationRecord& record);

// See Result::active_constraints. `first_values` are the constraints at the first design.
// `scales`, if there are any, are their changes over a unit step, by which violations are ranked.
void ReportConstraints(const Constraints& constraints, const Design& design,
                       const std::vector<double>& first_values, const std::vector<double>& scales,
                       std::vector<ConstraintReport>& reports);

// A sentence that names the violated constraints, or nothing if there are none.
std::string NameViolations(const std::vector<ConstraintReport>& reports);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_RUN_REPORT_H_
