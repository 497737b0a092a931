// The inside of SessionService, whose calls are spread over four files: lifecycle.cc,
// resumption.cc, conversation.cc and queries.cc.

#ifndef ZETAOPT_SERVER_SESSIONS_SERVICE_PARTS_H_
#define ZETAOPT_SERVER_SESSIONS_SERVICE_PARTS_H_

#include <atomic>

#include "server/sessions/change_signal.h"
#include "server/sessions/directory.h"
#include "server/sessions/measured_store.h"
#include "server/sessions/revision.h"
#include "server/sessions/session_cache.h"
#include "server/sessions/session_service.h"

namespace zetaopt::server {

struct SessionService::Parts {
  Parts(Store& plain_store, Metrics& metrics, const SessionLimits& limits)
      : limits(limits),
        metrics(metrics),
        store(plain_store, metrics),
        directory(store),
        memory(limits.max_memory, [this] { return cache.DropOldest(); }) {}

  // Runs `work(lease, session)` with the sole use of the session in this process. If a step of
  // it is broken off, it gives way, and runs again on what has become of the session.
  template <typename Work>
  std::invoke_result_t<Work, SessionCache::Lease&, const StoredSession&> WithLease(
      const Caller& caller, const SessionRef& ref, Work work,
      SessionCache::Urgency urgency = SessionCache::Urgency::kNormal) {
    std::string uid = ref.uid;
    if (uid.empty()) {
      absl::StatusOr<SessionRow> row = directory.FindRow(caller, ref);
      if (!row.ok()) return row.status();
      uid = row->uid;
    }
    while (true) {
      SessionCache::Lease lease(cache, uid, urgency);
      absl::StatusOr<StoredSession> session = directory.Find(caller, {ref.name, ref.owner, uid});
      if (!session.ok()) return session.status();
      auto result = directory.Attempt(
          *std::move(session), [&](const StoredSession& latest) { return work(lease, latest); });
      if (!absl::IsCancelled(result.status())) return result;
      if (stopping) return absl::UnavailableError("the server is stopping; try again");
    }
  }

  // Whether a step at `session` is in vain or in the way: the server is stopping, or some replica
  // is about to change the session, or has done so.
  bool IsStepUnwanted(const SessionCache::Lease& lease, const StoredSession& session);

  // Takes the optimizer at `session` out of the lease.
  absl::StatusOr<std::unique_ptr<LiveSession>> Load(SessionCache::Lease& lease,
                                                    const StoredSession& session,
                                                    StepControl& steps) {
    return Revive(std::move(lease.live()), session, store, memory, steps);
  }
  absl::StatusOr<std::unique_ptr<LiveSession>> Load(SessionCache::Lease& lease,
                                                    const StoredSession& session);

  // Stores the revision and wakes its watchers. `live`, if any, then goes back into the lease,
  // unless the run has stopped.
  absl::Status Commit(Revision& revision, SessionCache::Lease& lease,
                      std::unique_ptr<LiveSession> live);

  // Reserves what an optimizer of `problem` holds at rest.
  absl::StatusOr<Reservation> RoomFor(const Problem& problem, int64_t jacobian_bytes);

  absl::StatusOr<v1::Session> Start(const Caller& caller, const std::string& name,
                                    const Problem& problem, const CreateOptions& options);

  absl::StatusOr<v1::Session> Resume(SessionCache::Lease& lease, const StoredSession& session,
                                     const Problem& problem, const CreateOptions& options);
  absl::StatusOr<v1::Session> GoOn(SessionCache::Lease& lease, const StoredSession& session,
                                   const Problem& problem, const CreateOptions& options);

  // Makes the step for `answer`, and stores it. If the step is broken off (Cancelled) or does not
  // fit the memory (ResourceExhausted), the session holds the answer. With `only_if_short`, a long
  // step is always broken off.
  absl::StatusOr<v1::Session> TakeAnswer(SessionCache::Lease& lease, const StoredSession& session,
                                         const Answer& answer, bool only_if_short);
  absl::StatusOr<v1::Session> MakeStep(SessionCache::Lease& lease, const StoredSession& session,
                                       const Answer& answer, bool only_if_short);
  // Makes the step for the answer that the session holds. That outdates `session`, so the result is
  // Aborted at best, which has WithLease() run its work again.
  absl::Status TakeHeldAnswer(SessionCache::Lease& lease, const StoredSession& session);

  const SessionLimits limits;
  Metrics& metrics;
  MeasuredStore store;
  Directory directory;
  MemoryBudget memory;
  SessionCache cache;
  ChangeSignal changes;
  std::atomic<bool> stopping = false;
};

// Such a session has nothing worth keeping, and its owner has most likely mended the simulation.
inline bool FailedAtOnce(const v1::Session& session) {
  return session.status() == v1::RUN_STATUS_STALLED && session.evaluations() == 1 &&
         session.failures() == 1;
}

// Logs an event of a session.
void LogSession(LogLevel level, const char* event, const v1::Session& session);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_SESSIONS_SERVICE_PARTS_H_
