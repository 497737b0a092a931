#include "server/rpc/optimizer_service.h"

#include <new>

#include "absl/functional/function_ref.h"
#include "proto/wire/text.h"
#include "server/base/log.h"
#include "zetaopt/v1/service.grpc.pb.h"

namespace zetaopt::server {
namespace {

using grpc::ServerContext;

// What a handler knows of its call.
struct Context {
  Caller caller;
  Calls::Call& call;

  // For the messages of a transfer.
  template <typename Stream>
  auto Reader(Stream* stream) const {
    return [&call = call, stream](auto* message) {
      return call.Await([&] { return stream->Read(message); });
    };
  }

  template <typename Message, typename Stream>
  absl::Status Send(wire::Outgoing arrays, Message& head, Stream* stream) const {
    const auto write = [&](const Message& message) {
      return call.Await([&] { return stream->Write(message); });
    };
    return arrays.Send(head, write) ? absl::OkStatus() : ClientLeft();
  }

  // For an AskResponse or an OptimizeResponse.
  template <typename Message, typename Stream>
  absl::Status Send(const Turn& turn, Message message, Stream* stream) const {
    *message.mutable_session() = turn.session;
    return Send(
        turn.request ? wire::Encode(*turn.request, message.mutable_request()) : wire::Outgoing(),
        message, stream);
  }

  static absl::Status ClientLeft() { return absl::CancelledError("the client has left"); }
};

template <typename Message>
SessionRef NamedIn(const Message& request) {
  SessionRef ref{.name = request.name()};
  if constexpr (requires { request.owner(); }) {
    if (request.has_owner()) ref.owner = request.owner();
  } else {
    ref.uid = request.uid();
  }
  return ref;
}

std::string_view Authorization(const ServerContext& context) {
  const auto found = context.client_metadata().find("authorization");
  if (found == context.client_metadata().end()) return {};
  return {found->second.data(), found->second.size()};
}

LogLevel LevelOf(const absl::Status& error) {
  if (absl::IsDataLoss(error)) return LogLevel::kError;
  const bool concerns_the_operator = absl::IsUnauthenticated(error) ||
                                     absl::IsPermissionDenied(error) ||
                                     absl::IsResourceExhausted(error);
  return concerns_the_operator ? LogLevel::kWarn : LogLevel::kDebug;
}

class OptimizerService final : public v1::OptimizerService::Service {
 public:
  OptimizerService(SessionService& sessions, const AccessControl& access, Metrics& metrics,
                   Calls& calls, const SizeLimits& limits, int dashboard_port)
      : sessions_(sessions),
        access_(access),
        metrics_(metrics),
        calls_(calls),
        uploads_(sessions, limits),
        dashboard_port_(dashboard_port) {}

  grpc::Status CreateSession(ServerContext* rpc,
                             grpc::ServerReader<v1::CreateSessionRequest>* stream,
                             v1::CreateSessionResponse* response) override {
    return Serve(rpc, "CreateSession", CallKind::kBrief, [&](const Context& context) {
      const auto read = context.Reader(stream);
      v1::CreateSessionRequest message;
      if (!read(&message)) return NoMessage();
      ASSIGN_OR_RETURN(*response, uploads_.Create(context.caller, message, read));
      response->mutable_session()->set_dashboard_port(dashboard_port_);
      return absl::OkStatus();
    });
  }

  grpc::Status GetSession(ServerContext* rpc, const v1::GetSessionRequest* request,
                          v1::GetSessionResponse* response) override {
    return Serve(rpc, "GetSession", CallKind::kBrief, [&](const Context& context) {
      ASSIGN_OR_RETURN(*response->mutable_session(),
                       sessions_.Get(context.caller, NamedIn(*request)));
      response->mutable_session()->set_dashboard_port(dashboard_port_);
      return absl::OkStatus();
    });
  }

  grpc::Status ListSessions(ServerContext* rpc, const v1::ListSessionsRequest* request,
                            v1::ListSessionsResponse* response) override {
    return Serve(rpc, "ListSessions", CallKind::kBrief, [&](const Context& context) {
      ASSIGN_OR_RETURN(*response,
                       sessions_.List(context.caller, request->page_size(), request->page_token()));
      return absl::OkStatus();
    });
  }

  grpc::Status CancelSession(ServerContext* rpc, const v1::CancelSessionRequest* request,
                             v1::CancelSessionResponse* response) override {
    return Serve(rpc, "CancelSession", CallKind::kBrief, [&](const Context& context) {
      ASSIGN_OR_RETURN(*response->mutable_session(),
                       sessions_.Cancel(context.caller, NamedIn(*request)));
      return absl::OkStatus();
    });
  }

  grpc::Status DeleteSession(ServerContext* rpc, const v1::DeleteSessionRequest* request,
                             v1::DeleteSessionResponse* /*response*/) override {
    return Serve(rpc, "DeleteSession", CallKind::kBrief, [&](const Context& context) {
      return sessions_.Delete(context.caller, NamedIn(*request));
    });
  }

  using OptimizeStream = grpc::ServerReaderWriter<v1::OptimizeResponse, v1::OptimizeRequest>;

  grpc::Status Optimize(ServerContext* rpc, OptimizeStream* stream) override {
    return Serve(rpc, "Optimize", CallKind::kStream, [&](const Context& context) {
      v1::OptimizeRequest opening;
      if (!stream->Read(&opening)) return NoMessage();
      if (opening.has_answer() || !opening.chunks().empty() || opening.more()) {
        return absl::InvalidArgumentError("the first message must hold name and uid alone");
      }
      Standing standing;
      RETURN_IF_ERROR(SendNext(context, NamedIn(opening), false, standing, stream));
      while (standing.session.status() == v1::RUN_STATUS_RUNNING) {
        // The simulation runs now. The stream holds no array meanwhile, and has no time limit.
        context.call.set_busy(false);
        RETURN_IF_ERROR(calls_.CheckServing());
        v1::OptimizeRequest message;
        if (!stream->Read(&message)) break;
        context.call.set_busy(true);
        const auto start = Calls::Clock::now();
        ASSIGN_OR_RETURN(
            const v1::TellResponse told,
            uploads_.Tell(context.caller, standing.session, message, context.Reader(stream)));
        RETURN_IF_ERROR(
            SendNext(context, RefTo(told.session()), told.duplicate(), standing, stream));
        metrics_.ObserveRpcLatency("Optimize", Calls::Clock::now() - start);
      }
      return absl::OkStatus();
    });
  }

  grpc::Status Ask(ServerContext* rpc, const v1::AskRequest* request,
                   grpc::ServerWriter<v1::AskResponse>* stream) override {
    return Serve(rpc, "Ask", CallKind::kBrief, [&](const Context& context) {
      ASSIGN_OR_RETURN(const Reserved<Turn> turn, sessions_.Ask(context.caller, NamedIn(*request)));
      return context.Send(turn.value, v1::AskResponse(), stream);
    });
  }

  grpc::Status Tell(ServerContext* rpc, grpc::ServerReader<v1::TellRequest>* stream,
                    v1::TellResponse* response) override {
    return Serve(rpc, "Tell", CallKind::kBrief, [&](const Context& context) {
      const auto read = context.Reader(stream);
      v1::TellRequest message;
      if (!read(&message)) return NoMessage();
      ASSIGN_OR_RETURN(const v1::Session session, sessions_.Get(context.caller, NamedIn(message)));
      ASSIGN_OR_RETURN(*response, uploads_.Tell(context.caller, session, message, read));
      return absl::OkStatus();
    });
  }

  grpc::Status GetProblem(ServerContext* rpc, const v1::GetProblemRequest* request,
                          grpc::ServerWriter<v1::GetProblemResponse>* stream) override {
    return Serve(rpc, "GetProblem", CallKind::kBrief, [&](const Context& context) {
      ASSIGN_OR_RETURN(const Reserved<Problem> problem,
                       sessions_.GetProblem(context.caller, NamedIn(*request)));
      v1::GetProblemResponse message;
      return context.Send(wire::Encode(problem.value, message.mutable_problem()), message, stream);
    });
  }

  grpc::Status ListEvaluations(ServerContext* rpc, const v1::ListEvaluationsRequest* request,
                               v1::ListEvaluationsResponse* response) override {
    return Serve(rpc, "ListEvaluations", CallKind::kBrief, [&](const Context& context) {
      ASSIGN_OR_RETURN(*response, sessions_.History(context.caller, NamedIn(*request),
                                                    request->after(), request->page_size()));
      return absl::OkStatus();
    });
  }

  grpc::Status GetDesign(ServerContext* rpc, const v1::GetDesignRequest* request,
                         grpc::ServerWriter<v1::GetDesignResponse>* stream) override {
    return Serve(rpc, "GetDesign", CallKind::kBrief, [&](const Context& context) {
      ASSIGN_OR_RETURN(
          const Reserved<StoredDesign> design,
          sessions_.GetDesign(context.caller, NamedIn(*request), request->evaluation()));
      v1::GetDesignResponse message;
      *message.mutable_record() = design.value.record;
      wire::Outgoing arrays;
      arrays.Add(v1::ARRAY_DESIGN, design.value.x);
      arrays.Add(v1::ARRAY_CONSTRAINTS, design.value.constraints);
      arrays.Add(v1::ARRAY_MULTIPLIERS, design.value.multipliers);
      return context.Send(std::move(arrays), message, stream);
    });
  }

  grpc::Status WatchSession(ServerContext* rpc, const v1::WatchSessionRequest* request,
                            grpc::ServerWriter<v1::WatchSessionResponse>* stream) override {
    return Serve(rpc, "WatchSession", CallKind::kStream, [&](const Context& context) {
      const auto send = [&](const v1::WatchSessionResponse& message) {
        return stream->Write(message) ? absl::OkStatus() : Context::ClientLeft();
      };
      const auto check = [&] {
        return rpc->IsCancelled() ? Context::ClientLeft() : calls_.CheckServing();
      };
      return sessions_.Watch(context.caller, NamedIn(*request), request->after(), {send, check});
    });
  }

 private:
  // What an Optimize stream last sent.
  struct Standing {
    v1::Session session;
    int64_t evaluation = 0;
  };

  static absl::Status NoMessage() {
    return absl::InvalidArgumentError("the stream has no message that can be read");
  }

  absl::Status SendNext(const Context& context, const SessionRef& ref, bool duplicate,
                        Standing& standing, OptimizeStream* stream) {
    // A request that go_on has withdrawn counts as answered, and its number passes to another
    // design.
    const int64_t known_evaluation = duplicate ? 0 : standing.evaluation;
    ASSIGN_OR_RETURN(const Reserved<Turn> turn,
                     sessions_.Ask(context.caller, ref, known_evaluation));
    standing = {turn.value.session, turn.value.request ? turn.value.request->evaluation : 0};
    v1::OptimizeResponse message;
    message.set_duplicate(duplicate);
    return context.Send(turn.value, std::move(message), stream);
  }

  absl::Status Admit(ServerContext* rpc, CallKind kind,
                     absl::FunctionRef<absl::Status(const Context&)> handle) {
    ASSIGN_OR_RETURN(Caller caller, access_.Authenticate(Authorization(*rpc)));
    Calls::Call call(calls_, kind, [rpc] { rpc->TryCancel(); });
    RETURN_IF_ERROR(call.admission());
    try {
      return handle({std::move(caller), call});
    } catch (const std::bad_alloc&) {
      return absl::ResourceExhaustedError("the machine has less memory than --max-memory says");
    }
  }

  // Every call passes through here: token, limits, metrics and log.
  grpc::Status Serve(ServerContext* rpc, const char* method, CallKind kind,
                     absl::FunctionRef<absl::Status(const Context&)> handle) {
    const auto start = Calls::Clock::now();
    const absl::Status status = Admit(rpc, kind, handle);
    metrics_.CountRpc(method, status.code());
    if (kind == CallKind::kBrief) metrics_.ObserveRpcLatency(method, Calls::Clock::now() - start);
    if (status.ok()) return grpc::Status::OK;
    // Tells this refusal from an UNAVAILABLE that gRPC or a proxy has made up.
    if (absl::IsUnavailable(status)) rpc->AddTrailingMetadata("zetaopt-reached", "1");
    // A stock client drops a status that outgrows its 8 KiB of metadata, even when percent-encoded.
    constexpr size_t kLongestMessage = 2000;
    const std::string message =
        wire::ToUtf8(static_cast<std::string>(status.message().substr(0, kLongestMessage)));
    Log(LevelOf(status), "call refused",
        {{"method", method},
         {"peer", rpc->peer()},
         {"code", absl::StatusCodeToString(status.code())},
         {"error", message}});
    return {static_cast<grpc::StatusCode>(status.code()), message};
  }

  SessionService& sessions_;
  const AccessControl& access_;
  Metrics& metrics_;
  Calls& calls_;
  const Uploads uploads_;
  const int dashboard_port_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeOptimizerService(SessionService& sessions,
                                                    const AccessControl& access, Metrics& metrics,
                                                    Calls& calls, const SizeLimits& limits,
                                                    int dashboard_port) {
  return std::make_unique<OptimizerService>(sessions, access, metrics, calls, limits,
                                            dashboard_port);
}

}  // namespace zetaopt::server
