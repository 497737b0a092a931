// Takes in the two things that clients upload, problems and answers, within the server's limits.
// This is all the decoding of untrusted arrays, and it knows no gRPC, so it can be fuzzed.

#ifndef ZETAOPT_SERVER_RPC_UPLOADS_H_
#define ZETAOPT_SERVER_RPC_UPLOADS_H_

#include <cstdint>
#include <string>

#include "proto/wire/codec.h"
#include "proto/wire/status_macros.h"
#include "server/sessions/session_service.h"

namespace zetaopt::server {

struct SizeLimits {
  int64_t max_variables = 20'000'000;
  int64_t max_constraints = 20'000'000;
  int64_t max_nonzeros = 200'000'000;
};

// Each function takes the first message of a transfer, and gets the rest by `bool read(Message*)`.
class Uploads {
 public:
  Uploads(SessionService& sessions, const SizeLimits& limits)
      : sessions_(sessions),
        limits_{.variables = {limits.max_variables, "--max-variables"},
                .constraints = {limits.max_constraints, "--max-constraints"},
                .nonzeros = {limits.max_nonzeros, "--max-nonzeros"}} {}

  template <typename Read>
  absl::StatusOr<v1::CreateSessionResponse> Create(const Caller& caller,
                                                   v1::CreateSessionRequest& message,
                                                   Read read) const {
    if (!message.has_problem()) return absl::InvalidArgumentError("problem is missing");
    const std::string name = message.name();
    CreateOptions options{.model = message.model(), .go_on = message.go_on()};
    if (message.has_keep_every()) options.keep_every = message.keep_every();

    Reservation memory(sessions_.memory());
    wire::Limits limits = limits_;
    limits.reserve = [&](int64_t bytes) { return memory.Grow(bytes); };
    Problem problem;
    wire::Incoming incoming = wire::Decode(message.problem(), limits, &problem);
    // A fault of the head comes out before any chunk goes in.
    RETURN_IF_ERROR(incoming.Add({}));
    RETURN_IF_ERROR(sessions_.CheckCreate(caller, name, message.problem()));
    RETURN_IF_ERROR(Receive(incoming, message, read));
    return sessions_.Create(caller, name, problem, options);
  }

  // `session` is a summary that the caller got earlier.
  template <typename Message, typename Read>
  absl::StatusOr<v1::TellResponse> Tell(const Caller& caller, const v1::Session& session,
                                        Message& message, Read read) const {
    RETURN_IF_ERROR(CheckMayChange(caller));
    if (!message.has_answer()) return absl::InvalidArgumentError("answer is missing");
    const int64_t request_number = message.answer().request_number();
    const v1::Problem& head = session.problem();

    Reservation memory(sessions_.memory());
    wire::Limits limits = limits_;
    limits.reserve = [&](int64_t bytes) {
      RETURN_IF_ERROR(sessions_.CheckTell(head, memory.bytes() + bytes));
      return memory.Grow(bytes);
    };
    Answer answer;
    wire::Incoming incoming = wire::Decode(
        message.answer(), {head.variable_count(), head.constraint_count()}, limits, &answer);
    RETURN_IF_ERROR(Receive(incoming, message, read));
    return sessions_.Tell(caller, RefTo(session), request_number, answer);
  }

 private:
  template <typename Message, typename Read>
  static absl::Status Receive(wire::Incoming& incoming, Message& message, Read read) {
    const absl::Status status = incoming.Receive(message, read);
    return absl::IsAborted(status) ? absl::InvalidArgumentError(status.message()) : status;
  }

  SessionService& sessions_;
  const wire::Limits limits_;
};

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_RPC_UPLOADS_H_
