// What /proc says of this machine's processes.

#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_PROCESSES_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_PROCESSES_H_

#include <sys/types.h>

#include <array>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "absl/status/status.h"

namespace zetaopt::couplers {

// Between SIGTERM and SIGKILL, for a solver to return its licence or cancel its queued job.
inline constexpr std::chrono::seconds kSolverGrace(3);

// Differs between machines, and after each start of one.
using BootId = std::array<char, 36>;
BootId CurrentBoot();

struct ProcessStat {
  bool is_zombie = false;
  pid_t group = 0;
  pid_t session = 0;
  // In clock ticks since the boot. It tells a process from a later one with the same id.
  uint64_t start_time = 0;
};

// Empty if there is no such process, or if it is hidden from us.
std::optional<ProcessStat> ReadProcessStat(pid_t pid);

// The three signs by which the processes of one job are known.
struct JobSigns {
  // It is in this session or in this process group.
  pid_t session = 0;
  pid_t group = 0;
  // It has this NAME=VALUE in its environment.
  std::string variable;
  // It works in or below this folder.
  std::filesystem::path folder;
};

// Ends the processes that show two of the signs, and waits until they are gone. One sign is too
// little: ids are used again, and a person's shell may be in the folder. Three are too many: a
// solver may leave its session, clear its environment or work in a scratch folder.
absl::Status EndProcessesOf(const JobSigns& job);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_PROCESSES_H_
