#ifndef ZETAOPT_TESTS_SUPPORT_POSTGRES_CLUSTER_H_
#define ZETAOPT_TESTS_SUPPORT_POSTGRES_CLUSTER_H_

#include <optional>
#include <string>
#include <vector>

#include "tests/support/files.h"
#include "tests/support/process.h"
#include "tests/support/server_process.h"

namespace zetaopt::test {

// A real PostgreSQL in a temporary folder, on a free port of loopback. It ends with the thread that
// started it.
class PostgresCluster {
 public:
  PostgresCluster();
  ~PostgresCluster();

  // Of the empty database that it starts with.
  std::string url() const { return Url("postgres"); }
  // Makes another empty database, and returns its URL.
  std::string NewDatabase();
  // Runs SQL through psql, and returns the bare rows.
  static std::string Query(const std::string& url, const std::string& sql);
  // The path of one of PostgreSQL's programs.
  static std::string Program(const std::string& name);

  // Ends it without a checkpoint, so that the next start recovers as from a crash.
  void Crash();
  void Start();
  // Stops all its processes where they are, with their connections open, and lets them go on.
  void Freeze();
  void Thaw();

 private:
  void SignalAll(int signal);
  std::string Url(const std::string& database) const;

  TempFolder folder_;
  ReservedPort port_;
  std::optional<Process> process_;
  int databases_ = 0;
  bool frozen_ = false;
};

}  // namespace zetaopt::test

#endif  // ZETAOPT_TESTS_SUPPORT_POSTGRES_CLUSTER_H_
