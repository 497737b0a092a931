#include "server/sessions/live_session.h"

#include "absl/strings/str_cat.h"
#include "proto/wire/status_macros.h"
#include "server/base/log.h"
#include "server/sessions/footprint.h"

namespace zetaopt::server {
namespace {

// Tells `optimizer` the journal's answers that it has not had.
absl::Status Replay(Optimizer& optimizer, const StoredSession& session,
                    const SessionReader& reader) {
  while (optimizer.Peek() != nullptr && optimizer.Peek()->number <= session.state.answered()) {
    ASSIGN_OR_RETURN(const Answer answer, reader.ReadAnswer(optimizer.Peek()->number));
    RETURN_IF_ERROR(optimizer.Tell(answer).status());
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

absl::StatusOr<Optimizer> FromJournal(const StoredSession& session, const SessionReader& reader) {
  ASSIGN_OR_RETURN(Optimizer optimizer, ReadJournalStart(session, reader));
  RETURN_IF_ERROR(Replay(optimizer, session, reader));
  return optimizer;
}

absl::StatusOr<Optimizer> FromFacts(const v1::Session& summary, const SessionReader& reader) {
  ASSIGN_OR_RETURN(Problem problem, reader.ReadProblem());
  RunFacts facts{.evaluations = summary.evaluations(), .failures = summary.failures()};
  ASSIGN_OR_RETURN(facts.pending, reader.ReadPending());
  if (summary.has_best()) {
    ASSIGN_OR_RETURN(facts.best, reader.ReadDesign(summary.best()));
  }
  return Optimizer::WarmStart(std::move(problem), std::move(facts));
}

// Whether `live` is at `session`, or was brought there.
bool CatchUp(LiveSession& live, const StoredSession& session, const SessionReader& reader) {
  if (live.segment != session.state.segment()) return false;
  const Request* request = live.optimizer.Peek();
  if (request != nullptr && request->number == session.state.pending().number()) return true;
  return !live.needs_snapshot && live.memory.GrowTo(session.resting_bytes()).ok() &&
         Replay(live.optimizer, session, reader).ok();
}

}  // namespace

absl::StatusOr<std::unique_ptr<LiveSession>> Revive(std::unique_ptr<LiveSession> cached,
                                                    const StoredSession& session, Store& store,
                                                    MemoryBudget& budget) {
  const SessionReader reader(store, session);
  if (cached && CatchUp(*cached, session, reader)) return cached;
  cached.reset();

  Reservation memory(budget);
  Reservation while_loading(budget);
  RETURN_IF_ERROR(budget.CheckFits(PeakBytes(session.resting_bytes(), 0)));
  RETURN_IF_ERROR(memory.Grow(session.resting_bytes()));
  RETURN_IF_ERROR(while_loading.Grow(session.resting_bytes()));

  absl::StatusOr<Optimizer> optimizer = FromJournal(session, reader);
  // A store that is merely out of reach must not cost the run what it has learnt.
  const bool warm = !optimizer.ok() && !absl::IsUnavailable(optimizer.status());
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
      LiveSession{std::move(memory), *std::move(optimizer), session.state.segment(), warm});
}

}  // namespace zetaopt::server
