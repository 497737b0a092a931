#include "tests/support/postgres_cluster.h"

#include <unistd.h>

#include <csignal>
#include <fstream>
#include <utility>

#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

// PostgreSQL refuses to run as root.
std::vector<std::string> Unprivileged(std::vector<std::string> command) {
  if (geteuid() == 0) {
    command.insert(command.begin(), {"--reuid=nobody", "--regid=nogroup", "--clear-groups"});
  }
  command.insert(command.begin(), {"setpriv", "--pdeathsig=QUIT"});
  return command;
}

// initdb takes longer than most tests, so the build folder keeps a new cluster to copy.
std::filesystem::path NewCluster() {
  const std::string initdb = PostgresCluster::Program("initdb");
  std::filesystem::path kept = ZETAOPT_BIN_DIR "/../postgres-" + std::to_string(geteuid()) + "-" +
                               std::to_string(std::hash<std::string>()(initdb));
  if (exists(kept)) return kept;
  const TempFolder folder;
  if (geteuid() == 0) MustRun({"chown", "nobody", folder.path()});
  MustRun(Unprivileged({initdb, "--pgdata=.", "--username=zetaopt", "--auth=trust",
                        "--encoding=UTF8", "--no-locale", "--no-sync", "--wal-segsize=1"}),
          {.folder = folder.path()});
  const std::filesystem::path draft = kept.string() + "." + std::to_string(getpid());
  MustRun({"cp", "-a", folder.path(), draft});
  std::error_code another_was_first;
  rename(draft, kept, another_was_first);
  remove_all(draft);
  return kept;
}

}  // namespace

PostgresCluster::PostgresCluster() {
  MustRun({"cp", "-aT", NewCluster(), folder_.path()});
  Start();
}

PostgresCluster::~PostgresCluster() { Crash(); }

std::string PostgresCluster::NewDatabase() {
  const std::string name = "test" + std::to_string(++databases_);
  Query(Url("postgres"), "CREATE DATABASE " + name);
  return Url(name);
}

std::string PostgresCluster::Query(const std::string& url, const std::string& sql) {
  return MustRun({Program("psql"), "--no-psqlrc", "--tuples-only", "--no-align", "-c", sql, url});
}

std::string PostgresCluster::Program(const std::string& name) {
  // Debian keeps them off the PATH.
  std::error_code absent;
  for (const auto& version : std::filesystem::directory_iterator("/usr/lib/postgresql", absent)) {
    if (exists(version.path() / "bin" / name)) return version.path() / "bin" / name;
  }
  return name;
}

void PostgresCluster::SignalAll(int signal) {
  // The parent first, so that it starts no more children.
  process_->Signal(signal);
  const std::string pid = std::to_string(process_->pid());
  std::ifstream children("/proc/" + pid + "/task/" + pid + "/children");
  for (pid_t child = 0; children >> child;) kill(child, signal);
}

void PostgresCluster::Freeze() {
  frozen_ = true;
  SignalAll(SIGSTOP);
}

void PostgresCluster::Thaw() {
  if (std::exchange(frozen_, false)) SignalAll(SIGCONT);
}

void PostgresCluster::Crash() {
  Thaw();
  process_->Signal(SIGQUIT);
  process_->Wait();
}

void PostgresCluster::Start() {
  process_.emplace(Unprivileged({Program("postgres"), "-D", ".", "-h", "127.0.0.1", "-k", "", "-p",
                                 std::to_string(port_.number())}),
                   ProcessOptions{.folder = folder_.path()});
  const auto ready = [this] {
    return process_->err().find("ready to accept") != std::string::npos;
  };
  if (!WaitUntil([&] { return ready() || !process_->running(); }) || !ready()) {
    throw std::runtime_error("PostgreSQL did not start:\n" + process_->err());
  }
}

std::string PostgresCluster::Url(const std::string& database) const {
  return "postgresql://zetaopt@" + port_.address() + "/" + database;
}

}  // namespace zetaopt::test
