#include "server/sessions/live_session.h"

#include "absl/strings/str_cat.h"
#include "proto/wire/status_macros.h"
#include "server/base/log.h"
#include "server/sessions/footprint.h"

namespace zetaopt::server {
namespace {

// Tells `optimizer` the journal's answers that it has not had.
absl::Status Replay(Optimizer& optimizer, const StoredSession& session, const SessionReader& reader,
                    StepControl& steps) {
  while (optimizer.Peek() != nullptr && optimizer.Peek()->number <= session.state.answered()) {
    ASSIGN_OR_RETURN(const Answer answer,
                     reader.ReadAnswer({stored::BLOB_KIND_ANSWER, optimizer.Peek()->number}));
    RETURN_IF_ERROR(steps.Tell(optimizer, answer).status());
  }
  const Request* request = optimizer.Peek();
  const v1::Request& pending = session.state.pending();
  if (request == nullptr || request->number != pending.number() ||
      request->evaluation != pending.evaluation() ||
      ChecksumOf(*request) != session.state.pending_checksum()) {
    return absl::FailedPreconditionError("its journal leads to another request");
  }
  return absl::OkStatus();
}

absl::StatusOr<Optimizer> ReadJournalStart(const StoredSession& session,
                                           const SessionReader& reader) {
  if (const int32_t version = session.state.algorithm_version();
      version != Optimizer::kAlgorithmVersion) {
    return absl::FailedPreconditionError(absl::StrCat("it is of algorithm version ", version));
  }
  ASSIGN_OR_RETURN(Problem problem, reader.ReadProblem());
  if (session.state.segment() == kFirstSegment) return Optimizer::Create(std::move(problem));
  ASSIGN_OR_RETURN(const std::string snapshot, reader.ReadSnapshot());
  return Optimizer::Restore(std::move(problem), snapshot);
}

absl::StatusOr<Optimizer> FromJournal(const StoredSession& session, const SessionReader& reader,
                                      StepControl& steps) {
  ASSIGN_OR_RETURN(Optimizer optimizer, ReadJournalStart(session, reader));
  RETURN_IF_ERROR(Replay(optimizer, session, reader, steps));
  return optimizer;
}

absl::StatusOr<Optimizer> FromFacts(const v1::Session& summary, const SessionReader& reader) {
  ASSIGN_OR_RETURN(Problem problem, reader.ReadProblem());
  RunFacts facts{.evaluations = summary.evaluations(), .failures = summary.failures()};
  ASSIGN_OR_RETURN(facts.pending, reader.ReadPending());
  if (summary.has_best()) {
    ASSIGN_OR_RETURN(facts.best, reader.ReadDesign(summary.best()));
  }
  if (facts.pending.kind == RequestKind::kDerivatives &&
      facts.pending.evaluation == summary.latest().number()) {
    // Without it, the run starts from its best design.
    absl::StatusOr<Design> latest = reader.ReadDesign(summary.latest());
    if (absl::IsUnavailable(latest.status())) return latest.status();
    if (latest.ok()) facts.latest = *std::move(latest);
  }
  return Optimizer::WarmStart(std::move(problem), std::move(facts));
}

// Whether `live` is at `session`, or was brought there.
bool CatchUp(LiveSession& live, const StoredSession& session, const SessionReader& reader,
             StepControl& steps) {
  if (live.segment != session.state.segment()) return false;
  const Request* request = live.optimizer.Peek();
  if (request != nullptr && request->number == session.state.pending().number()) return true;
  return !live.needs_snapshot && live.memory.GrowTo(session.resting_bytes()).ok() &&
         Replay(live.optimizer, session, reader, steps).ok();
}

// A store that is out of reach, a lack of memory or an interruption says nothing against the
// journal, and must not cost the run what it has learnt.
bool IsFaultOfJournal(const absl::Status& status) {
  return !status.ok() && !absl::IsUnavailable(status) && !absl::IsResourceExhausted(status) &&
         !absl::IsCancelled(status);
}

// For an optimizer, and for its snapshot while that is read.
struct LoadingRoom {
  explicit LoadingRoom(MemoryBudget& budget) : optimizer(budget), snapshot(budget) {}

  absl::Status Reserve(const StoredSession& session, const MemoryBudget& budget) {
    RETURN_IF_ERROR(budget.CheckFits(PeakBytes(session.resting_bytes(), 0)));
    RETURN_IF_ERROR(optimizer.Grow(session.resting_bytes()));
    return snapshot.Grow(session.resting_bytes());
  }

  Reservation optimizer;
  Reservation snapshot;
};

}  // namespace

absl::StatusOr<std::unique_ptr<LiveSession>> Revive(std::unique_ptr<LiveSession> cached,
                                                    const StoredSession& session, Store& store,
                                                    MemoryBudget& budget, StepControl& steps) {
  const SessionReader reader(store, session);
  if (cached && CatchUp(*cached, session, reader, steps)) return cached;
  cached.reset();

  LoadingRoom room(budget);
  RETURN_IF_ERROR(room.Reserve(session, budget));
  absl::StatusOr<Optimizer> optimizer = FromJournal(session, reader, steps);
  const bool warm = IsFaultOfJournal(optimizer.status());
  if (warm) {
    const std::string reason(optimizer.status().message());
    optimizer = FromFacts(session.summary(), reader);
    if (optimizer.ok()) {
      Log(LogLevel::kWarn, "session goes on by a warm start",
          {{"session", session.summary().name()}, {"uid", session.uid()}, {"reason", reason}});
    }
  }
  RETURN_IF_ERROR(optimizer.status());
  return std::make_unique<LiveSession>(
      LiveSession{std::move(room.optimizer), *std::move(optimizer), session.state.segment(), warm});
}

absl::StatusOr<std::unique_ptr<LiveSession>> ReviveAfterOutage(const StoredSession& session,
                                                               Store& store, MemoryBudget& budget) {
  LoadingRoom room(budget);
  RETURN_IF_ERROR(room.Reserve(session, budget));
  absl::StatusOr<Optimizer> optimizer = ReadJournalStart(session, SessionReader(store, session));
  const absl::Status retried = optimizer.ok() ? optimizer->RetryAfterOutage() : optimizer.status();
  if (IsFaultOfJournal(retried)) return std::unique_ptr<LiveSession>();
  RETURN_IF_ERROR(retried);
  return std::make_unique<LiveSession>(LiveSession{std::move(room.optimizer), *std::move(optimizer),
                                                   session.state.segment(),
                                                   /*needs_snapshot=*/true});
}

}  // namespace zetaopt::server
