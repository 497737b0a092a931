// The calls that create, cancel and delete sessions.

#include <random>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "proto/wire/status_macros.h"
#include "server/sessions/footprint.h"
#include "server/sessions/service_parts.h"

namespace zetaopt::server {
namespace {

// The head is part of every summary.
constexpr size_t kLargestProblemHead = 4096;
// So is the model's fingerprint. This is room for any hash in hexadecimal digits.
constexpr size_t kLongestModel = 200;

std::string RandomHex() {
  std::random_device random;
  return absl::StrFormat("%08x%08x", random(), random());
}

absl::Status TooManySessions(int64_t most) {
  return absl::ResourceExhaustedError(absl::StrCat(
      "the server has the ", most, " sessions that --max-sessions allows; delete one first"));
}

}  // namespace

absl::Status SessionService::CheckCreate(const Caller& caller, const std::string& name,
                                         const v1::Problem& head) {
  RETURN_IF_ERROR(CheckMayChange(caller));
  if (head.ByteSizeLong() > kLargestProblemHead) {
    return absl::InvalidArgumentError(absl::StrCat("objective_name and shape.mirrors may take ",
                                                   kLargestProblemHead, " bytes together"));
  }
  RETURN_IF_ERROR(CheckTell(head, PlainAnswerBytes(head)));
  if (!name.empty()) {
    absl::Status found = parts_->directory.FindRow(caller, {name, caller.owner}).status();
    if (!absl::IsNotFound(found)) return found;
  }
  ASSIGN_OR_RETURN(const int64_t count, parts_->store.Count());
  const int64_t most = parts_->limits.max_sessions;
  return count < most ? absl::OkStatus() : TooManySessions(most);
}

absl::StatusOr<v1::CreateSessionResponse> SessionService::Create(const Caller& caller,
                                                                 const std::string& name,
                                                                 const Problem& problem,
                                                                 const CreateOptions& options) {
  RETURN_IF_ERROR(CheckMayChange(caller));
  if (options.keep_every && *options.keep_every < 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("keep_every is ", *options.keep_every, ", but must be at least 1"));
  }
  if (options.model.size() > kLongestModel) {
    return absl::InvalidArgumentError(absl::StrCat("model has ", options.model.size(),
                                                   " bytes, but may have at most ", kLongestModel,
                                                   ": give a hash of it"));
  }
  const SessionRef ref{name.empty() ? "session-" + RandomHex() : name, caller.owner};

  v1::CreateSessionResponse response;
  absl::StatusOr<v1::Session> session;
  // Aborted: another call has made the session meanwhile.
  do {
    session = parts_->WithLease(caller, ref, [&](auto& lease, const StoredSession& stored) {
      return parts_->Resume(lease, stored, problem, options);
    });
    response.set_resumed(session.ok() && !FailedAtOnce(*session));
    if (response.resumed()) break;
    if (session.ok()) {
      RETURN_IF_ERROR(parts_->store.Delete(session->uid()));
    } else if (!absl::IsNotFound(session.status())) {
      break;
    }
    session = parts_->Start(caller, ref.name, problem, options);
  } while (absl::IsAborted(session.status()));
  ASSIGN_OR_RETURN(*response.mutable_session(), std::move(session));
  LogSession(LogLevel::kInfo, response.resumed() ? "session resumed" : "session created",
             response.session());
  return response;
}

absl::StatusOr<v1::Session> SessionService::Parts::Start(const Caller& caller,
                                                         const std::string& name,
                                                         const Problem& problem,
                                                         const CreateOptions& options) {
  ASSIGN_OR_RETURN(Reservation reservation, RoomFor(problem, /*jacobian_bytes=*/0));
  ASSIGN_OR_RETURN(Optimizer optimizer, Optimizer::Create(problem));
  auto live =
      std::make_unique<LiveSession>(LiveSession{std::move(reservation), std::move(optimizer)});

  const StoredSession nothing;
  Revision revision(nothing);
  revision.summary().set_name(name);
  revision.summary().set_uid(RandomHex());
  revision.summary().set_owner(caller.owner);
  revision.summary().set_model(options.model);
  revision.state().set_keep_every(options.keep_every.value_or(limits.keep_every));
  revision.AddProblem(live->optimizer.problem());
  revision.Follow(live->optimizer, /*needs_snapshot=*/false);
  SessionCache::Lease lease(cache, revision.session().uid());
  const absl::Status stored = Commit(revision, lease, std::move(live));
  RETURN_IF_ERROR(absl::IsResourceExhausted(stored) ? TooManySessions(limits.max_sessions)
                                                    : stored);
  return revision.summary();
}

absl::StatusOr<v1::Session> SessionService::Cancel(const Caller& caller, const SessionRef& ref) {
  RETURN_IF_ERROR(CheckMayChange(caller));
  const auto cancel = [&](auto& lease,
                          const StoredSession& session) -> absl::StatusOr<v1::Session> {
    if (!session.running()) return session.summary();
    Revision revision(session);
    revision.Cancel();
    RETURN_IF_ERROR(parts_->Commit(revision, lease, nullptr));
    LogSession(LogLevel::kInfo, "session cancelled", revision.summary());
    return revision.summary();
  };
  return parts_->WithLease(caller, ref, cancel, SessionCache::Urgency::kUrgent);
}

absl::Status SessionService::Delete(const Caller& caller, const SessionRef& ref) {
  RETURN_IF_ERROR(CheckMayChange(caller));
  ASSIGN_OR_RETURN(const SessionRow row, parts_->directory.FindRow(caller, ref));
  SessionCache::Lease lease(parts_->cache, row.uid, SessionCache::Urgency::kUrgent);
  RETURN_IF_ERROR(parts_->store.Delete(row.uid));
  lease.live().reset();
  parts_->changes.Notify(row.uid);
  Log(LogLevel::kInfo, "session deleted",
      {{"session", row.name}, {"uid", row.uid}, {"owner", row.owner}});
  return absl::OkStatus();
}

}  // namespace zetaopt::server
