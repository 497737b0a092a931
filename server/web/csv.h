// The dashboard's downloads. Numbers read back exactly, and a missing one is an empty cell.

#ifndef ZETAOPT_SERVER_WEB_CSV_H_
#define ZETAOPT_SERVER_WEB_CSV_H_

#include <span>
#include <string>

#include "server/sessions/session_service.h"
#include "zetaopt/problem.h"

namespace zetaopt::server {

// A row for each evaluation.
std::string HistoryCsv(const Problem& problem, std::span<const v1::EvaluationRecord> history);

// A row for the objective, for each variable and for each constraint.
std::string DesignCsv(const Problem& problem, const StoredDesign& design);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_WEB_CSV_H_
