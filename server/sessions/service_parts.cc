#include "server/sessions/service_parts.h"

#include "absl/strings/str_cat.h"
#include "proto/wire/messages.h"
#include "proto/wire/status_macros.h"
#include "server/sessions/footprint.h"

namespace zetaopt::server {

SessionService::SessionService(Store& store, Metrics& metrics, const SessionLimits& limits)
    : parts_(std::make_unique<Parts>(store, metrics, limits)) {}

SessionService::~SessionService() = default;

absl::Status SessionService::CheckStore() { return parts_->store.Find({.name = ""}).status(); }

void SessionService::DropIdle() {
  const std::chrono::duration<double> time(parts_->limits.idle_seconds);
  const auto since =
      SessionCache::Clock::now() - duration_cast<SessionCache::Clock::duration>(time);
  while (parts_->cache.DropOldest(since)) {
  }
}

void SessionService::StopLongSteps() { parts_->stopping = true; }

MemoryBudget& SessionService::memory() { return parts_->memory; }

bool SessionService::Parts::IsStepUnwanted(const SessionCache::Lease& lease,
                                           const StoredSession& session) {
  if (stopping || lease.is_in_the_way()) return true;
  const absl::StatusOr<StoredSession> latest = directory.Refresh(session);
  return latest.ok() ? latest->revision != session.revision : absl::IsNotFound(latest.status());
}

absl::StatusOr<std::unique_ptr<LiveSession>> SessionService::Parts::Load(
    SessionCache::Lease& lease, const StoredSession& session) {
  StepControl steps([&] { return IsStepUnwanted(lease, session); }, limits.short_step, memory,
                    PeakBytes(session.resting_bytes(), 0));
  return Load(lease, session, steps);
}

absl::StatusOr<Reservation> SessionService::Parts::RoomFor(const Problem& problem,
                                                           int64_t jacobian_bytes) {
  const v1::Problem head = wire::ToProto(problem);
  const int64_t resting_bytes = RestingBytes(head, BytesOf(problem), jacobian_bytes);
  RETURN_IF_ERROR(memory.CheckFits(PeakBytes(resting_bytes, PlainAnswerBytes(head))));
  Reservation reservation(memory);
  RETURN_IF_ERROR(reservation.Grow(resting_bytes));
  return reservation;
}

absl::Status SessionService::Parts::Commit(Revision& revision, SessionCache::Lease& lease,
                                           std::unique_ptr<LiveSession> live) {
  const StoredSession& session = revision.session();
  const Change change = revision.Finish();
  absl::Status stored =
      session.revision == 1 ? store.Insert(change, limits.max_sessions) : store.Update(change);
  if (absl::IsUnavailable(stored)) {
    return absl::UnavailableError(absl::StrCat("the store cannot be written: ", stored.message()));
  }
  if (!stored.ok()) return stored;
  changes.Notify(session.uid());
  if (live) {
    live->segment = session.state.segment();
    live->needs_snapshot = false;
    lease.live() = std::move(live);
  }
  if (!session.running()) lease.live().reset();
  return absl::OkStatus();
}

void LogSession(LogLevel level, const char* event, const v1::Session& session) {
  Log(level, event,
      {{"session", session.name()},
       {"uid", session.uid()},
       {"owner", session.owner()},
       {"status", v1::RunStatus_Name(session.status())},
       {"evaluations", session.evaluations()}});
}

}  // namespace zetaopt::server
