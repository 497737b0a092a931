// Whether the process that holds a file is still alive, on any file system.
//
// flock() alone cannot tell: some cluster file systems lack it, and others lock only within one
// machine (NFS with nolock, Lustre with localflock). So a holder also writes down who it is, and
// touches the file as a heartbeat. On its own machine it is then looked up in /proc, and from
// another it counts as alive until its heartbeat has stopped for a whole lease.

#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_HOLDER_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_HOLDER_H_

#include <sys/types.h>

#include <array>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <string>

#include "client/couplers/common/processes.h"

namespace zetaopt::couplers {

inline constexpr std::chrono::seconds kHeartbeat(1);
// Long enough for a busy file server, and short beside the wait in a cluster's queue.
inline constexpr std::chrono::seconds kLease(30);

enum class Flock { kTaken, kBusy, kUnsupported };
Flock TryFlock(int file);

// Stored in files as it is, so its layout must not change.
struct Holder {
  static Holder Of(pid_t pid, Flock flock);

  // "process PID on HOST".
  std::string Name() const;

  std::array<char, 64> host = {};
  BootId boot = {};
  int32_t pid = 0;
  uint64_t pid_namespace = 0;
  uint64_t start_time = 0;
  int64_t has_flock = 0;
};

enum class Liveness {
  kAlive,
  kGone,
  kLeased,  // It is out of our sight, and its last heartbeat is recent.
};

// `file` takes the holder's heartbeat, and `flock` is what TryFlock() gave us for its lock.
Liveness LivenessOf(const Holder& holder, const std::filesystem::path& file, Flock flock);

// When a file was last changed, by the clock of its file system and past any cache of NFS. Zero if
// it is gone.
std::chrono::nanoseconds ChangeTimeOf(const std::filesystem::path& path);

// 16 random hexadecimal digits.
std::string UniqueToken();

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_HOLDER_H_
