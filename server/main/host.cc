#include "server/main/host.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <thread>

#include "absl/time/time.h"
#include "server/base/cgroup.h"
#include "server/base/log.h"

namespace zetaopt::server {
namespace {

sigset_t StopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  return signals;
}

// By default glibc maps each large array anew and unmaps it after the call, and the page faults
// then cost more than the transfer. One arena keeps what is freed from piling up per thread, and
// ReleaseFreeMemory() does the trimming.
void TuneAllocator() {
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 1 << 30);
  mallopt(M_ARENA_MAX, 1);
}

}  // namespace

int64_t UsableMemory() {
  const int64_t machine = int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGE_SIZE);
  return std::min(machine, CgroupMemoryLimit().value_or(machine));
}

void PrepareProcess() {
  const sigset_t signals = StopSignals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A closed socket and a file over its size limit are errors of the one call.
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  TuneAllocator();
  if (rlimit files{}; getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
}

void ReleaseFreeMemory() { malloc_trim(0); }

bool WaitForStopSignal(std::chrono::duration<double> time) {
  const sigset_t signals = StopSignals();
  const timespec limit = absl::ToTimespec(absl::Seconds(time.count()));
  return sigtimedwait(&signals, nullptr, &limit) > 0;
}

void ExitAfter(std::chrono::duration<double> time) {
  std::thread([time] {
    std::this_thread::sleep_for(time);
    Log(LogLevel::kWarn, "stopped without waiting for the last calls");
    _exit(0);
  }).detach();
}

}  // namespace zetaopt::server
