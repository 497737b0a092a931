#include "core/base/crew.h"

#include <sched.h>

#include <chrono>
#include <system_error>

namespace zetaopt {
namespace {

// The passes wait for memory, which a few threads keep busy.
constexpr int kMostThreads = 4;

int UsableProcessors() {
#ifdef __linux__
  if (cpu_set_t set; sched_getaffinity(0, sizeof set, &set) == 0) return CPU_COUNT(&set);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

Crew::Crew() : Crew(std::min(UsableProcessors(), kMostThreads)) {}

Crew::~Crew() {
  is_ending_ = true;
  WakeAll();
  for (std::thread& helper : helpers_) helper.join();
}

void Crew::ShareOut(Index shares, absl::FunctionRef<void(Index)> work) {
  StartHelpers();
  work_ = &work;
  shares_ = shares;
  // Each pass starts where the last one ended, which is the part that the cache still holds.
  is_backward_ = !is_backward_;
  unfinished_ = shares;
  unclaimed_ = shares;
  WakeAll();
  WorkOnUnclaimed();
  WaitUntil([this] { return unfinished_ == 0; });
}

void Crew::StartHelpers() {
  try {
    for (; unstarted_ > 0; --unstarted_) helpers_.emplace_back(&Crew::Help, this);
  } catch (const std::system_error&) {
    // The process may have no more threads. The caller then does their work.
    unstarted_ = 0;
  }
}

void Crew::Help() {
  while (!is_ending_) {
    WorkOnUnclaimed();
    WaitUntil([this] { return unclaimed_ > 0 || is_ending_; });
  }
}

void Crew::WorkOnUnclaimed() {
  for (Index left = unclaimed_; left > 0;) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    (*work_)(is_backward_ ? left - 1 : shares_ - left);
    if (--unfinished_ == 0) WakeAll();
    left = unclaimed_;
  }
}

void Crew::WaitUntil(absl::FunctionRef<bool()> is_ready) {
  // About what it costs to fall asleep and be woken; a step's passes follow each other sooner.
  constexpr std::chrono::microseconds kWatchful(100);
  const auto until = std::chrono::steady_clock::now() + kWatchful;
  while (!is_ready() && std::chrono::steady_clock::now() < until) std::this_thread::yield();
  std::unique_lock lock(mutex_);
  woken_.wait(lock, is_ready);
}

void Crew::WakeAll() {
  const std::lock_guard lock(mutex_);
  woken_.notify_all();
}

}  // namespace zetaopt
