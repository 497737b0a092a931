// The sessions that are in memory, and the lock that gives each to one call at a time.

#ifndef ZETAOPT_SERVER_SESSIONS_SESSION_CACHE_H_
#define ZETAOPT_SERVER_SESSIONS_SESSION_CACHE_H_

#include <chrono>
#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "server/sessions/live_session.h"

namespace zetaopt::server {

class SessionCache {
  struct Entry;

 public:
  using Clock = std::chrono::steady_clock;

  // An urgent lease comes before all others, and asks the present holder to give way.
  enum class Urgency { kNormal, kUrgent };

  // The sole use of one session. Never hold it while waiting for a client.
  class Lease {
   public:
    Lease(SessionCache& cache, const std::string& uid, Urgency urgency = Urgency::kNormal);
    Lease(const Lease&) = delete;
    ~Lease();

    // Null if it is not in memory. Take it out to change it, and put it back once the store has the
    // change, so that no failure leaves it ahead of the store.
    std::unique_ptr<LiveSession>& live() { return entry_->live; }

    // Whether an urgent lease waits for this one to end.
    bool is_in_the_way() const;

   private:
    SessionCache& cache_;
    const std::string uid_;
    Entry* entry_;
  };

  // Drops the session that has been idle longest, if that is since before `time`. Returns whether
  // there was one.
  bool DropOldest(Clock::time_point time = Clock::time_point::max());

 private:
  struct Entry {
    std::unique_ptr<LiveSession> live;
    // The rest belongs to the cache's mutex.
    bool in_use = false;
    std::condition_variable released;
    // Those that wait are counted too.
    int leases = 0;
    int urgent_waiters = 0;
    Clock::time_point last_use;
  };

  std::mutex mutex_;
  std::map<std::string, Entry> entries_;
};

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_SESSIONS_SESSION_CACHE_H_
