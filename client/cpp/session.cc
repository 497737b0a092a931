#include <memory>
#include <utility>

#include "client/cpp/calls.h"
#include "client/cpp/connection.h"
#include "proto/wire/codec.h"
#include "zetaopt/client.h"

namespace zetaopt::client {

// Talks on one Optimize stream while that lasts. When it breaks, the answer in hand goes by a Tell
// call, which takes it whatever has become of the session, and the next Ask() opens a new stream.
// A server that has no stream to spare gets separate calls throughout.
class Session::Conversation {
 public:
  Conversation(std::shared_ptr<Connection> connection, SessionInfo info, bool resumed)
      : connection_(std::move(connection)), info_(std::move(info)), resumed_(resumed) {}

  absl::StatusOr<const Request*> Ask() {
    if (state_ == State::kUnknown && may_stream_) {
      absl::Status opened = connection_->Retry([this](auto& call) { return OpenStream(call); });
      may_stream_ = !absl::IsResourceExhausted(opened);
      if (!opened.ok() && may_stream_) return opened;
    }
    if (state_ == State::kUnknown) {
      absl::Status asked = connection_->Retry([this](auto& call) { return AskByCall(*call); });
      if (!asked.ok()) return asked;
    }
    return state_ == State::kPending ? &request_ : nullptr;
  }

  absl::Status Tell(const Answer& answer) {
    if (state_ != State::kPending) {
      return absl::FailedPreconditionError("there is no request to answer: ask for one first");
    }
    if (stream_) {
      absl::Status told = TellOnStream(answer);
      if (!IsBreak(told)) return told;
    }
    return TellByCall(request_.number, answer);
  }

  absl::Status TellByCall(int64_t request_number, const Answer& answer) {
    DropStream();
    v1::TellResponse reply;
    absl::Status status = connection_->Retry([&](std::unique_ptr<Call>& call) {
      v1::TellRequest head;
      head.set_name(info_.name);
      head.set_uid(info_.uid);
      return Upload(*call->stub().Tell(call->context(), &reply), head,
                    wire::Encode(answer, request_number, head.mutable_answer()));
    });
    if (!status.ok()) return status;
    info_ = ToSessionInfo(reply.session());
    state_ = State::kUnknown;
    return absl::OkStatus();
  }

  absl::StatusOr<Result> GetResult() const {
    absl::StatusOr<SessionInfo> info = FetchSession(*connection_, info_.name);
    if (!info.ok()) return info.status();
    if (info->uid != info_.uid) return absl::NotFoundError("the session has been deleted");
    Result result{.status = info->status,
                  .message = info->message,
                  .evaluations = info->evaluations,
                  .failures = info->failures,
                  .optimality = info->optimality,
                  .active_constraints = info->active_constraints,
                  .outage = info->outage};
    if (info->best) {
      absl::StatusOr<Design> best = FetchDesign(*connection_, *info, 0);
      if (!best.ok()) return best.status();
      result.best = *std::move(best);
    }
    return result;
  }

  const SessionInfo& info() const { return info_; }
  bool resumed() const { return resumed_; }

 private:
  enum class State { kUnknown, kPending, kStopped };

  absl::Status AskByCall(Call& call) {
    v1::AskRequest question;
    question.set_name(info_.name);
    question.set_uid(info_.uid);
    const auto stream = call.stub().Ask(call.context(), question);
    v1::AskResponse reply;
    return call.Finish<v1::AskResponse>(*stream, TakeResponse(*stream, reply));
  }

  absl::Status OpenStream(std::unique_ptr<Call>& call) {
    call_ = std::move(call);
    stream_ = call_->stub().Optimize(call_->context());
    v1::OptimizeRequest greeting;
    greeting.set_name(info_.name);
    greeting.set_uid(info_.uid);
    return stream_->Write(greeting) ? ReadResponse() : EndStream(StreamEnded());
  }

  absl::Status TellOnStream(const Answer& answer) {
    const bool sent =
        wire::Encode(answer, request_.number, outgoing_.mutable_answer())
            .Send(outgoing_, [this](const auto& message) { return stream_->Write(message); });
    return sent ? ReadResponse() : EndStream(StreamEnded());
  }

  absl::Status ReadResponse() {
    if (absl::Status taken = TakeResponse(*stream_, incoming_); !taken.ok())
      return EndStream(taken);
    if (state_ == State::kStopped) {
      stream_->WritesDone();
      // All has been said; how the stream closes no longer matters.
      EndStream(absl::OkStatus()).IgnoreError();
    }
    return absl::OkStatus();
  }

  // Nothing that the caller sees changes unless the whole response arrives.
  template <class Stream, class Message>
  absl::Status TakeResponse(Stream& stream, Message& message) {
    SessionInfo info;
    bool has_request = false;
    absl::Status received = ReadTransfer(stream, message, [&](const Message& head) {
      info = ToSessionInfo(head.session());
      has_request = head.has_request();
      return has_request ? wire::Decode(head.request(), SizesOf(info_), &next_) : wire::Incoming();
    });
    if (!received.ok()) return received;
    info_ = std::move(info);
    state_ = has_request ? State::kPending : State::kStopped;
    if (has_request) {
      if (next_.design.empty()) std::swap(next_.design, request_.design);
      std::swap(next_, request_);
    }
    return absl::OkStatus();
  }

  absl::Status EndStream(const absl::Status& received) {
    absl::Status status = call_->Finish<v1::OptimizeResponse>(*stream_, received);
    DropStream();
    return status;
  }

  void DropStream() {
    stream_.reset();
    call_.reset();
  }

  std::shared_ptr<Connection> connection_;
  SessionInfo info_;
  bool resumed_;
  State state_ = State::kUnknown;
  Request request_;

  bool may_stream_ = true;
  std::unique_ptr<Call> call_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::OptimizeRequest, v1::OptimizeResponse>> stream_;
  // Members, so that their memory serves every evaluation.
  Request next_;
  v1::OptimizeRequest outgoing_;
  v1::OptimizeResponse incoming_;
};

Session::Session(std::shared_ptr<Connection> connection, SessionInfo info, bool resumed)
    : conversation_(
          std::make_unique<Conversation>(std::move(connection), std::move(info), resumed)) {}
Session::Session(Session&& other) noexcept = default;
Session& Session::operator=(Session&& other) noexcept = default;
Session::~Session() = default;

absl::StatusOr<const Request*> Session::Ask() { return conversation_->Ask(); }

absl::Status Session::Tell(const Answer& answer) { return conversation_->Tell(answer); }

absl::Status Session::Tell(int64_t request_number, const Answer& answer) {
  return conversation_->TellByCall(request_number, answer);
}

const SessionInfo& Session::info() const { return conversation_->info(); }

bool Session::resumed() const { return conversation_->resumed(); }

absl::StatusOr<Result> Session::GetResult() const { return conversation_->GetResult(); }

}  // namespace zetaopt::client
