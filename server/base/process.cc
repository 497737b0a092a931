#include "server/base/process.h"

#include <cerrno>
#include <csignal>
#include <fstream>
#include <string>

#include "absl/strings/match.h"

namespace zetaopt::server {

bool HasEnded(int pid) {
  if (kill(pid, 0) != 0) return errno == ESRCH;
  std::string facts;
  std::getline(std::ifstream("/proc/" + std::to_string(pid) + "/stat"), facts);
  const size_t name_end = facts.rfind(')');
  return name_end != std::string::npos && absl::StartsWith(facts.substr(name_end), ") Z");
}

}  // namespace zetaopt::server
