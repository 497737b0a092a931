// What --json prints. Each function returns one line, in ASCII.

#ifndef ZETAOPT_CLIENT_CLI_OUTPUT_JSON_H_
#define ZETAOPT_CLIENT_CLI_OUTPUT_JSON_H_

#include <string>
#include <vector>

#include "client/cli/output/csv.h"
#include "client/cli/output/report.h"
#include "client/cli/simulation/gradient_check.h"

namespace zetaopt::cli {

// What one `zetaopt run` adds to the standing of its session.
struct RunAccount {
  // The session's status, or else "paused" or "interrupted".
  std::string status;
  std::filesystem::path results;
  double seconds = 0;
  SolverUsage solver;
  std::vector<couplers::Change> changes;
};

std::string SessionJson(const client::SessionInfo& session);
std::string SessionsJson(const std::vector<client::SessionInfo>& sessions);
std::string StandingJson(const Standing& standing);
std::string RunJson(const Standing& standing, const RunAccount& account);
std::string EntryJson(const client::HistoryEntry& entry);
std::string HistoryJson(const Problem& problem, const History& history);
std::string DesignJson(const Problem& problem, const Design& design);
std::string CheckJson(const Problem& problem, const GradientCheck& check, bool agree);
// {"KEY": "TEXT"}
std::string TextJson(const std::string& key, const std::string& text);

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_OUTPUT_JSON_H_
