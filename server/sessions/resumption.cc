// What CreateSession does with a session that exists: it resumes the run, takes it up after an
// outage, or lets it go on from its best design.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "proto/wire/status_macros.h"
#include "server/sessions/footprint.h"
#include "server/sessions/same_problem.h"
#include "server/sessions/service_parts.h"

namespace zetaopt::server {
namespace {

absl::Status CheckSameModel(const v1::Session& session, const std::string& model) {
  if (model.empty() || session.model().empty() || model == session.model()) return absl::OkStatus();
  return absl::AlreadyExistsError(absl::StrCat(
      "the session \"", session.name(), "\" holds the results of another simulation model: its ",
      "fingerprint is \"", session.model(), "\", and this one's is \"", model,
      "\". Restore that model, choose another name, or delete that session"));
}

// Whether `problem` differs from the session's. AlreadyExists if it may not differ as it does.
absl::StatusOr<bool> CheckProblem(const StoredSession& session, const Problem& problem, bool go_on,
                                  Store& store, MemoryBudget& budget) {
  Reservation memory(budget);
  RETURN_IF_ERROR(memory.Grow(kCopiesWhileRead * session.state.problem_bytes()));
  ASSIGN_OR_RETURN(const Problem original, SessionReader(store, session).ReadProblem());
  const std::optional<std::string> difference = FindDifference(original, problem);
  if (!difference) return false;
  const std::optional<std::string> obstacle = FindDifferenceInKind(original, problem);
  if (go_on && !obstacle) return true;
  return absl::AlreadyExistsError(
      absl::StrCat("the session \"", session.summary().name(),
                   "\" has another problem: it differs in ", obstacle.value_or(*difference),
                   !obstacle ? ". Set go_on to continue from its best design, choose"
                   : go_on   ? ", and go_on allows only other limits, bounds and options. Choose"
                             : ". Choose",
                   " another name, or delete that session"));
}

// Whether going on with the same problem means a new search. A run that went on and then converged
// has done what was asked, and the call may be a repetition whose first reply was lost.
bool NeedsNewSearch(const StoredSession& session) {
  const bool has_gone_on = session.state.problem_number() != 0;
  return !session.state.has_pending() && !session.summary().outage() &&
         !(has_gone_on && session.summary().status() == v1::RUN_STATUS_CONVERGED);
}

// The best design or, if new bounds have left the run without one, the one before those.
absl::StatusOr<std::optional<v1::EvaluationRecord>> FindOrigin(const StoredSession& session,
                                                               const SessionReader& reader) {
  if (session.summary().has_best()) return session.summary().best();
  if (session.state.went_on_from() == 0) return std::nullopt;
  return reader.ReadRecord(session.state.went_on_from());
}

void Apply(const CreateOptions& options, Revision& revision) {
  if (options.keep_every) revision.state().set_keep_every(*options.keep_every);
  if (!options.model.empty()) revision.summary().set_model(options.model);
}

}  // namespace

absl::StatusOr<v1::Session> SessionService::Parts::Resume(SessionCache::Lease& lease,
                                                          const StoredSession& session,
                                                          const Problem& problem,
                                                          const CreateOptions& options) {
  const v1::Session& summary = session.summary();
  ASSIGN_OR_RETURN(const bool differs,
                   CheckProblem(session, problem, options.go_on, store, memory));
  if (FailedAtOnce(summary)) return summary;
  RETURN_IF_ERROR(CheckSameModel(summary, options.model));
  if (differs || (options.go_on && NeedsNewSearch(session))) {
    return GoOn(lease, session, problem, options);
  }

  Revision revision(session);
  Apply(options, revision);
  std::unique_ptr<LiveSession> live;
  if (summary.outage()) {
    ASSIGN_OR_RETURN(live, ReviveAfterOutage(session, store, memory));
    if (!live) return GoOn(lease, session, problem, options);
    revision.summary().clear_consecutive_failures();
  } else if (session.state.has_pending()) {
    ASSIGN_OR_RETURN(live, Load(lease, session));
  } else if (revision.summary().model() == summary.model()) {
    return summary;
  }
  if (live) {
    const int64_t budget = problem.options.max_evaluations.value_or(
        Optimizer::DefaultMaxEvaluations(problem.options.method));
    const bool new_budget = budget != live->optimizer.problem().options.max_evaluations;
    if (new_budget) RETURN_IF_ERROR(live->optimizer.SetMaxEvaluations(budget));
    revision.Follow(live->optimizer, new_budget || live->needs_snapshot);
  }
  RETURN_IF_ERROR(Commit(revision, lease, std::move(live)));
  return revision.summary();
}

absl::StatusOr<v1::Session> SessionService::Parts::GoOn(SessionCache::Lease& lease,
                                                        const StoredSession& session,
                                                        const Problem& problem,
                                                        const CreateOptions& options) {
  // It may be that of the best design. But another method is a way out of a step that has no room.
  if (session.holds_answer()) {
    absl::Status taken = TakeHeldAnswer(lease, session);
    if (!absl::IsResourceExhausted(taken)) return taken;
  }
  lease.live().reset();
  ASSIGN_OR_RETURN(Reservation reservation,
                   RoomFor(problem, session.state.largest_jacobian_bytes()));

  Revision revision(session);
  revision.DropHeldAnswer();
  const SessionReader reader(store, session);
  std::optional<Design> best;
  ASSIGN_OR_RETURN(const std::optional<v1::EvaluationRecord> origin, FindOrigin(session, reader));
  if (origin) {
    ASSIGN_OR_RETURN(best, reader.ReadDesign(*origin));
    *revision.summary().mutable_best() = *origin;
  }
  const int64_t last_request = std::max(session.state.answered(), session.state.pending().number());
  ASSIGN_OR_RETURN(Optimizer optimizer,
                   Optimizer::GoOn(problem, {.pending = {.number = last_request},
                                             .evaluations = session.summary().evaluations(),
                                             .failures = session.summary().failures(),
                                             .best = best}));
  auto live =
      std::make_unique<LiveSession>(LiveSession{std::move(reservation), std::move(optimizer)});

  Apply(options, revision);
  revision.summary().clear_consecutive_failures();
  revision.GoOn(live->optimizer.problem(), best);
  revision.Follow(live->optimizer, /*needs_snapshot=*/true);
  RETURN_IF_ERROR(Commit(revision, lease, std::move(live)));
  LogSession(LogLevel::kInfo, "session goes on from its best design", revision.summary());
  return revision.summary();
}

}  // namespace zetaopt::server
