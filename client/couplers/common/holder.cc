#include "client/couplers/common/holder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <random>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace zetaopt::couplers {

Flock TryFlock(int file) {
  if (flock(file, LOCK_EX | LOCK_NB) == 0) return Flock::kTaken;
  return errno == EWOULDBLOCK ? Flock::kBusy : Flock::kUnsupported;
}

Holder Holder::Of(pid_t pid, Flock flock) {
  struct stat pid_namespace = {};
  stat("/proc/self/ns/pid", &pid_namespace);
  Holder holder = {.boot = CurrentBoot(),
                   .pid = pid,
                   .pid_namespace = pid_namespace.st_ino,
                   .start_time = ReadProcessStat(pid).value_or(ProcessStat()).start_time,
                   .has_flock = flock == Flock::kTaken ? 1 : 0};
  gethostname(holder.host.data(), holder.host.size());
  return holder;
}

std::string Holder::Name() const {
  return absl::StrCat("process ", pid, " on ",
                      std::string(host.data(), strnlen(host.data(), host.size())));
}

Liveness LivenessOf(const Holder& holder, const std::filesystem::path& file, Flock flock) {
  if (flock == Flock::kBusy) return Liveness::kAlive;
  if (holder.pid <= 0) return Liveness::kGone;
  const Holder us = Holder::Of(getpid(), flock);
  if (holder.boot != us.boot) {
    if (holder.host == us.host) return Liveness::kGone;  // The machine has started anew.
  } else if (holder.has_flock != 0 && us.has_flock != 0) {
    return Liveness::kGone;  // Within one machine, flock() is right.
  } else if (holder.pid_namespace == us.pid_namespace) {
    if (const std::optional<ProcessStat> process = ReadProcessStat(holder.pid)) {
      return process->start_time == holder.start_time && !process->is_zombie ? Liveness::kAlive
                                                                             : Liveness::kGone;
    }
    if (kill(holder.pid, 0) != 0 && errno == ESRCH) return Liveness::kGone;
  }
  // A file server may have another clock than ours. Touching the folder reads it.
  const std::filesystem::path folder = file.parent_path();
  const std::chrono::nanoseconds now = utimensat(AT_FDCWD, folder.c_str(), nullptr, 0) == 0
                                           ? ChangeTimeOf(folder)
                                           : std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::abs(now - ChangeTimeOf(file)) > kLease ? Liveness::kGone : Liveness::kLeased;
}

std::chrono::nanoseconds ChangeTimeOf(const std::filesystem::path& path) {
  // NFS asks its server on open(), but not on stat().
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return {};
  struct stat status = {};
  fstat(file, &status);
  close(file);
  return std::chrono::seconds(status.st_mtim.tv_sec) +
         std::chrono::nanoseconds(status.st_mtim.tv_nsec);
}

std::string UniqueToken() {
  std::random_device random;
  return absl::StrFormat("%08x%08x", random(), random());
}

}  // namespace zetaopt::couplers
