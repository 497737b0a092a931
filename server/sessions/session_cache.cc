#include "server/sessions/session_cache.h"

namespace zetaopt::server {

SessionCache::Lease::Lease(SessionCache& cache, const std::string& uid, Urgency urgency)
    : cache_(cache), uid_(uid) {
  const int urgent = urgency == Urgency::kUrgent ? 1 : 0;
  std::unique_lock lock(cache_.mutex_);
  entry_ = &cache_.entries_[uid];
  ++entry_->leases;
  entry_->urgent_waiters += urgent;
  entry_->released.wait(
      lock, [&] { return !entry_->in_use && (urgent != 0 || entry_->urgent_waiters == 0); });
  entry_->urgent_waiters -= urgent;
  entry_->in_use = true;
}

SessionCache::Lease::~Lease() {
  const std::lock_guard lock(cache_.mutex_);
  entry_->in_use = false;
  entry_->released.notify_all();
  entry_->last_use = Clock::now();
  if (--entry_->leases == 0 && !entry_->live) cache_.entries_.erase(uid_);
}

bool SessionCache::Lease::is_in_the_way() const {
  const std::lock_guard lock(cache_.mutex_);
  return entry_->urgent_waiters > 0;
}

bool SessionCache::DropOldest(Clock::time_point time) {
  const std::lock_guard lock(mutex_);
  auto oldest = entries_.end();
  for (auto it = entries_.begin(); it != entries_.end(); ++it) {
    if (it->second.leases == 0 && it->second.last_use < time) {
      oldest = it;
      time = it->second.last_use;
    }
  }
  if (oldest == entries_.end()) return false;
  entries_.erase(oldest);
  return true;
}

}  // namespace zetaopt::server
