// The calls that give requests and take answers.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "proto/wire/status_macros.h"
#include "server/sessions/footprint.h"
#include "server/sessions/service_parts.h"

namespace zetaopt::server {
namespace {

// Tells the answer even if the budget was lowered while its simulation ran.
absl::StatusOr<EvaluationRecord> TellDespiteBudget(LiveSession& live, const Answer& answer,
                                                   StepControl& steps) {
  Optimizer& optimizer = live.optimizer;
  if (optimizer.Ask() != nullptr) return steps.Tell(optimizer, answer);
  const int64_t budget = optimizer.problem().options.max_evaluations.value();
  live.needs_snapshot = true;
  RETURN_IF_ERROR(optimizer.SetMaxEvaluations(optimizer.result().evaluations + 1));
  absl::StatusOr<EvaluationRecord> record = steps.Tell(optimizer, answer);
  RETURN_IF_ERROR(optimizer.SetMaxEvaluations(budget));
  return record;
}

int64_t JacobianBytes(const v1::Problem& head, int64_t answer_bytes) {
  return std::max<int64_t>(answer_bytes - PlainAnswerBytes(head), 0);
}

int64_t LargestJacobianBytes(const StoredSession& session, const Answer& answer) {
  return std::max(JacobianBytes(session.summary().problem(), BytesOf(answer)),
                  session.state.largest_jacobian_bytes());
}

}  // namespace

absl::StatusOr<Reserved<Turn>> SessionService::Ask(const Caller& caller, const SessionRef& ref,
                                                   int64_t known_evaluation) {
  const auto ask = [&](auto& lease,
                       const StoredSession& session) -> absl::StatusOr<Reserved<Turn>> {
    Reserved<Turn> turn{Reservation(parts_->memory), {session.summary()}};
    if (!session.running()) return turn;
    if (session.holds_answer()) return parts_->TakeHeldAnswer(lease, session);
    ASSIGN_OR_RETURN(lease.live(), parts_->Load(lease, session));
    // A copy, so that a slow client holds up no one else.
    const Request& pending = *lease.live()->optimizer.Peek();
    const size_t weights = pending.weights.size() * session.summary().problem().constraint_count();
    RETURN_IF_ERROR(turn.memory.Grow(sizeof(double) * (pending.design.size() + weights)));
    turn.value.request = {pending.number, pending.evaluation, pending.kind, {}, pending.weights};
    if (pending.kind == RequestKind::kValues || pending.evaluation != known_evaluation) {
      turn.value.request->design = pending.design;
    }
    return turn;
  };
  return parts_->WithLease(caller, ref, ask);
}

absl::Status SessionService::CheckTell(const v1::Problem& head, int64_t answer_bytes) const {
  const int64_t resting_bytes = RestingBytes(head, 0, JacobianBytes(head, answer_bytes));
  return parts_->memory.CheckFits(PeakBytes(resting_bytes, answer_bytes));
}

absl::StatusOr<v1::TellResponse> SessionService::Tell(const Caller& caller, const SessionRef& ref,
                                                      int64_t request_number,
                                                      const Answer& answer) {
  RETURN_IF_ERROR(CheckMayChange(caller));
  if (request_number < 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("answer.request_number is ", request_number, ", but requests count from 1"));
  }
  // An earlier round of this call may have left the answer with the session.
  bool is_stored = false;
  const auto tell = [&](auto& lease,
                        const StoredSession& session) -> absl::StatusOr<v1::TellResponse> {
    if (request_number > session.state.issued()) {
      return absl::FailedPreconditionError(absl::StrCat("answer.request_number is ", request_number,
                                                        ", but the last request issued is ",
                                                        session.state.issued()));
    }
    const bool is_cancelled = session.summary().status() == v1::RUN_STATUS_CANCELLED;
    const bool is_open = request_number > session.state.answered();
    if (is_open && session.holds_answer() && !is_cancelled) {
      return parts_->TakeHeldAnswer(lease, session);
    }
    v1::TellResponse response;
    if (!is_open || session.holds_answer()) {
      *response.mutable_session() = session.summary();
      response.set_duplicate(!is_stored);
    } else {
      absl::StatusOr<v1::Session> taken =
          parts_->TakeAnswer(lease, session, answer, /*only_if_short=*/is_cancelled);
      is_stored = absl::IsCancelled(taken.status());
      ASSIGN_OR_RETURN(*response.mutable_session(), std::move(taken));
    }
    return response;
  };
  return parts_->WithLease(caller, ref, tell);
}

absl::StatusOr<v1::Session> SessionService::Parts::TakeAnswer(SessionCache::Lease& lease,
                                                              const StoredSession& session,
                                                              const Answer& answer,
                                                              bool only_if_short) {
  absl::StatusOr<v1::Session> stepped = MakeStep(lease, session, answer, only_if_short);
  if (!absl::IsCancelled(stepped.status()) && !absl::IsResourceExhausted(stepped.status())) {
    return stepped;
  }
  Revision revision(session);
  revision.state().set_largest_jacobian_bytes(LargestJacobianBytes(session, answer));
  revision.HoldAnswer(answer);
  RETURN_IF_ERROR(Commit(revision, lease, nullptr));
  LogSession(LogLevel::kInfo, "step broken off", revision.summary());
  return stepped;
}

absl::Status SessionService::Parts::TakeHeldAnswer(SessionCache::Lease& lease,
                                                   const StoredSession& session) {
  Reservation room(memory);
  RETURN_IF_ERROR(room.Grow(PlainAnswerBytes(session.summary().problem()) +
                            session.state.largest_jacobian_bytes()));
  const absl::StatusOr<Answer> answer =
      SessionReader(store, session)
          .ReadAnswer({stored::BLOB_KIND_HELD_ANSWER, session.state.held_answer()});
  absl::Status status = answer.ok()
                            ? MakeStep(lease, session, *answer, /*only_if_short=*/false).status()
                            : answer.status();
  // It is damaged, or was held before the optimizer could check it. The request is then open again.
  if (absl::IsDataLoss(answer.status()) || absl::IsInvalidArgument(status)) {
    Revision revision(session);
    revision.DropHeldAnswer();
    RETURN_IF_ERROR(Commit(revision, lease, nullptr));
    Log(LogLevel::kWarn, "held answer dropped",
        {{"session", session.summary().name()}, {"error", absl::StrCat(status.message())}});
    status = absl::OkStatus();
  }
  return status.ok() ? absl::AbortedError("the session has changed meanwhile") : status;
}

absl::StatusOr<v1::Session> SessionService::Parts::MakeStep(SessionCache::Lease& lease,
                                                            const StoredSession& session,
                                                            const Answer& answer,
                                                            bool only_if_short) {
  const int64_t jacobian_bytes = LargestJacobianBytes(session, answer);
  const int64_t resting_bytes =
      RestingBytes(session.summary().problem(), session.state.problem_bytes(), jacobian_bytes);
  const int64_t peak_bytes = PeakBytes(resting_bytes, BytesOf(answer));
  RETURN_IF_ERROR(memory.CheckFits(peak_bytes));
  StepControl steps([&] { return only_if_short || IsStepUnwanted(lease, session); },
                    limits.short_step, memory, peak_bytes);
  ASSIGN_OR_RETURN(lease.live(), Load(lease, session, steps));
  RETURN_IF_ERROR(lease.live()->memory.GrowTo(resting_bytes));

  std::optional<v1::EvaluationRecord> earlier;
  if (session.state.pending().kind() == v1::REQUEST_KIND_DERIVATIVES) {
    ASSIGN_OR_RETURN(
        earlier, SessionReader(store, session).ReadRecord(session.state.pending().evaluation()));
  }

  std::unique_ptr<LiveSession> live = std::move(lease.live());
  const auto start = std::chrono::steady_clock::now();
  const absl::StatusOr<EvaluationRecord> record = TellDespiteBudget(*live, answer, steps);
  if (!record.ok()) {
    if (absl::IsInvalidArgument(record.status())) lease.live() = std::move(live);
    return record.status();
  }
  const auto step_time = std::chrono::steady_clock::now() - start;
  metrics.ObserveStep(step_time);

  Revision revision(session);
  revision.state().set_largest_jacobian_bytes(jacobian_bytes);
  revision.AddAnswer(answer, *record, earlier);
  revision.AddTimes(step_time, std::chrono::duration<double>(limits.idle_seconds));
  revision.Follow(live->optimizer, live->needs_snapshot);
  if (session.summary().status() == v1::RUN_STATUS_CANCELLED) revision.Cancel();
  RETURN_IF_ERROR(Commit(revision, lease, std::move(live)));
  const bool stopped = !revision.session().running();
  LogSession(stopped ? LogLevel::kInfo : LogLevel::kDebug,
             stopped ? "run stopped" : "answer stored", revision.summary());
  return revision.summary();
}

}  // namespace zetaopt::server
