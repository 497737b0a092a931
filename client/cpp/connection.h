// Reaches one of the replicas, and tries a call again for as long as the way to them is broken.

#ifndef ZETAOPT_CLIENT_CPP_CONNECTION_H_
#define ZETAOPT_CLIENT_CPP_CONNECTION_H_

#include <grpcpp/grpcpp.h>

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "client/cpp/settings.h"
#include "zetaopt/v1/service.grpc.pb.h"

namespace zetaopt::client {

class Connection;

// A channel to one replica.
struct Link {
  std::string address;
  std::shared_ptr<grpc::Channel> channel;
  std::unique_ptr<v1::OptimizerService::Stub> stub;
};

// One RPC: it carries the token, and ends when the connection is interrupted.
class Call {
 public:
  Call(Connection& connection, std::shared_ptr<Link> link);
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  v1::OptimizerService::Stub& stub() { return *link_->stub; }
  grpc::ClientContext* context() { return &context_; }
  bool is_connected() const { return link_->channel->GetState(false) == GRPC_CHANNEL_READY; }

  // Whether the server itself answered UNAVAILABLE, as when its store cannot be written.
  bool was_refused() const {
    return context_.GetServerTrailingMetadata().contains("zetaopt-reached");
  }

  // Ends a stream of `Message`s from the server, given how reading it went, and returns its status.
  template <class Message, class Stream>
  absl::Status Finish(Stream& stream, const absl::Status& received);

 private:
  Connection& connection_;
  std::shared_ptr<Link> link_;
  grpc::ClientContext context_;
};

class Connection {
 public:
  using Notice = std::function<void(const std::string&)>;
  // Makes one RPC. It may keep the Call, for a stream that goes on.
  using Attempt = std::function<absl::Status(std::unique_ptr<Call>& call)>;

  Connection(Settings settings, Notice notice);

  // Runs `attempt` until it gets through to a server, or the time for that is up.
  absl::Status Retry(const Attempt& attempt);

  template <class Question, class Reply>
  absl::Status Unary(grpc::Status (v1::OptimizerService::Stub::*method)(grpc::ClientContext*,
                                                                        const Question&, Reply*),
                     const Question& question, Reply* reply);

  void Interrupt();

  // The URL of another port of the replica in use.
  std::string UrlOf(int port);

 private:
  friend class Call;

  std::shared_ptr<Link> CurrentLink();
  void Abandon(const std::shared_ptr<Link>& link);
  absl::Status AwaitHandshake(const Link& link);
  // False once interrupted.
  bool Pause(Seconds time);
  absl::Status GiveUp(const absl::Status& last, bool was_reached, bool was_refused,
                      Seconds waited) const;

  const Settings settings_;
  const Notice notice_;

  std::mutex mutex_;
  std::condition_variable on_interrupt_;
  std::shared_ptr<Link> link_;
  size_t replica_ = 0;
  std::set<grpc::ClientContext*> calls_;
  bool reached_ = false;
  bool interrupted_ = false;
};

absl::Status ToStatus(const grpc::Status& status);

// Whether the way to the server broke, so that the same call may yet succeed.
bool IsBreak(const absl::Status& status);

// What reading a stream gives when it ends early; the RPC's status then says why.
absl::Status StreamEnded();

template <class Message, class Stream>
absl::Status Call::Finish(Stream& stream, const absl::Status& received) {
  const bool is_garbled = !received.ok() && !absl::IsAborted(received);
  if (is_garbled) context_.TryCancel();
  for (Message rest; stream.Read(&rest);) {
  }
  absl::Status status = ToStatus(stream.Finish());
  if (is_garbled) {
    return absl::InternalError(
        absl::StrCat("the server's reply is malformed: ", received.message()));
  }
  status.Update(received);
  return status;
}

template <class Question, class Reply>
absl::Status Connection::Unary(grpc::Status (v1::OptimizerService::Stub::*method)(
                                   grpc::ClientContext*, const Question&, Reply*),
                               const Question& question, Reply* reply) {
  return Retry([&](std::unique_ptr<Call>& call) {
    return ToStatus((call->stub().*method)(call->context(), question, reply));
  });
}

}  // namespace zetaopt::client

#endif  // ZETAOPT_CLIENT_CPP_CONNECTION_H_
