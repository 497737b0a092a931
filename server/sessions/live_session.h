// A session's optimizer in memory. The store is the truth and this is a cache of it, which another
// replica may outdate at any time.

#ifndef ZETAOPT_SERVER_SESSIONS_LIVE_SESSION_H_
#define ZETAOPT_SERVER_SESSIONS_LIVE_SESSION_H_

#include <memory>

#include "server/sessions/memory_budget.h"
#include "server/sessions/step_control.h"
#include "server/sessions/stored_session.h"
#include "zetaopt/optimizer.h"

namespace zetaopt::server {

struct LiveSession {
  Reservation memory;
  Optimizer optimizer;
  // The segment whose journal it follows.
  int64_t segment = kFirstSegment;
  // Whether it has left that journal, as by a warm start, so that its next change needs a snapshot.
  bool needs_snapshot = false;
};

// Returns the optimizer at `session`, which has a pending request. It tries, in this order:
//
//   1. `cached`, if any, told the answers that other replicas have taken since;
//   2. the snapshot, told the answers after it;
//   3. a warm start from the facts, if the journal is damaged, is of another algorithm version, or
//      does not lead to the pending request.
//
// The first two go on bit for bit.
absl::StatusOr<std::unique_ptr<LiveSession>> Revive(std::unique_ptr<LiveSession> cached,
                                                    const StoredSession& session, Store& store,
                                                    MemoryBudget& budget, StepControl& steps);

// Returns the optimizer of a session with an outage, as it was before those failures. Null if its
// snapshot cannot be used.
absl::StatusOr<std::unique_ptr<LiveSession>> ReviveAfterOutage(const StoredSession& session,
                                                               Store& store, MemoryBudget& budget);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_SESSIONS_LIVE_SESSION_H_
