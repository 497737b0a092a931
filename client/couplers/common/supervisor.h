// A solver runs under a supervisor: a small process that outlives a killed `zetaopt`, enforces the
// time limit, and writes down how the solver ended. All that passes between the two is in the
// job's receipt, a file that the supervisor holds for as long as it lives. So a later `zetaopt`
// can wait for, or stop, a solver that an earlier one started. receipt.h is that side.

#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_SUPERVISOR_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_SUPERVISOR_H_

#include <sys/types.h>
#include <unistd.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "client/couplers/common/holder.h"

namespace zetaopt::couplers {

// How often a supervisor and its caller look at the receipt.
inline constexpr int kPollMilliseconds = 50;

struct Ending {
  enum class Kind : int32_t {
    kNone,           // Not started, still running, or stopped on request.
    kSucceeded,      // With all its outputs.
    kExited,         // `code` is the exit status.
    kSignalled,      // `code` is the signal.
    kTimedOut,       // `code` is the limit, in whole seconds.
    kMissingOutput,  // `code` is the output's index.
    kStaleOutput,    // Likewise, of one that is older than the job.
    kNotFlushed,     // It succeeded, but fsync() failed; `code` is the errno value.
  };
  Kind kind = Kind::kNone;
  int32_t code = 0;

  // By a signal that a person, a scheduler or the kernel sends, and so not by the design's fault.
  bool WasKilledFromOutside() const;
};

struct Launch {
  // For /bin/sh.
  std::string command;
  // Each as NAME=VALUE.
  std::vector<std::string> environment;
  std::filesystem::path folder;
  std::filesystem::path log;
  std::vector<std::filesystem::path> outputs;
  // Both in seconds.
  std::optional<double> time_limit;
  double output_wait = 0;
  bool ignore_exit_status = false;
};

// The head of a receipt. Results folders outlive releases, so fields may only be added at the end.
struct ReceiptData {
  std::array<char, 32> fingerprint = {};
  // Of the machine's boot in which the job ran.
  BootId boot = {};
  Ending ending;
  // Whether the outputs are safely on disk. Until then, the ending holds only for that boot.
  int32_t flushed = 0;
  int32_t process_group = 0;
  int32_t stop_requested = 0;

  // The shortest receipts end here; the rest then reads as zeros.
  std::array<char, 32> scripts_fingerprint = {};
  // Marks the environment of the job's processes.
  std::array<char, 16> token = {};
  Holder supervisor;
};

// All zeros for a receipt that has not been used.
ReceiptData ReadReceipt(int file);

// Fields are written one by one, since the supervisor and its caller both write. They overwrite
// bytes that are there, so a full disk cannot refuse them.
template <typename T>
void WriteReceiptField(int file, size_t offset, const T& value) {
  std::ignore = pwrite(file, &value, sizeof value, static_cast<off_t>(offset));
}

// Forks a supervisor, and returns what fork() does in the parent. `link` is a socket: the solver
// starts once a byte has come through it, and it closes with the supervisor.
pid_t StartSupervisor(const Launch& launch, int receipt, int log, int link);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_SUPERVISOR_H_
