#include "client/cpp/connection.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <random>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace zetaopt::client {
namespace {

using Clock = std::chrono::steady_clock;

constexpr Seconds kFirstPause(0.05);
constexpr Seconds kLongestPause(5);
constexpr double kPauseGrowth = 1.6;
// Even with no time left to wait, a handshake gets this long.
constexpr Seconds kShortestHandshake(1);
// Pings keep a stream that is silent for hours alive in firewalls, and find a dead one.
constexpr int kPingIntervalMs = 30'000;
constexpr int kPingTimeoutMs = 20'000;

std::shared_ptr<Link> MakeLink(const Settings& settings, const Replica& replica) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kPingIntervalMs);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kPingTimeoutMs);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  // A new link must be a new connection, free of gRPC's own back-off, so that a load balancer can
  // send it elsewhere.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // Retry() does that job, without gRPC's copy of all that is sent.
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  if (replica.is_local) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  const std::shared_ptr<grpc::ChannelCredentials> credentials =
      settings.tls ? grpc::SslCredentials({settings.trusted, settings.key, settings.certificate})
                   : grpc::InsecureChannelCredentials();
  auto link = std::make_shared<Link>();
  link->address = replica.address;
  link->channel = grpc::CreateCustomChannel(replica.address, credentials, arguments);
  link->stub = v1::OptimizerService::NewStub(link->channel);
  return link;
}

// Keeps the many clients of a restarted server from all coming back at once.
Seconds Jittered(Seconds pause) {
  std::random_device random;
  return pause * std::uniform_real_distribution(0.5, 1.0)(random);
}

absl::Status Interrupted() { return absl::CancelledError("interrupted"); }

}  // namespace

absl::Status ToStatus(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

bool IsBreak(const absl::Status& status) {
  // The last two are how gRPC reports a stream that a proxy has reset.
  return absl::IsUnavailable(status) || absl::IsCancelled(status) || absl::IsAborted(status) ||
         (absl::IsInternal(status) && absl::StrContains(status.message(), "RST_STREAM")) ||
         (absl::IsUnknown(status) && absl::StrContains(status.message(), "Stream removed"));
}

absl::Status StreamEnded() { return absl::AbortedError("the server ended the stream"); }

Call::Call(Connection& connection, std::shared_ptr<Link> link)
    : connection_(connection), link_(std::move(link)) {
  const std::string& token = connection_.settings_.token;
  if (!token.empty()) context_.AddMetadata("authorization", "Bearer " + token);
  const std::lock_guard lock(connection_.mutex_);
  connection_.calls_.insert(&context_);
  if (connection_.interrupted_) context_.TryCancel();
}

Call::~Call() {
  const std::lock_guard lock(connection_.mutex_);
  connection_.calls_.erase(&context_);
}

Connection::Connection(Settings settings, Notice notice)
    : settings_(std::move(settings)), notice_(std::move(notice)) {}

std::string Connection::UrlOf(int port) {
  const std::string address = CurrentLink()->address;
  return absl::StrCat(settings_.tls ? "https://" : "http://", address.substr(0, address.rfind(':')),
                      ":", port);
}

void Connection::Interrupt() {
  const std::lock_guard lock(mutex_);
  interrupted_ = true;
  for (grpc::ClientContext* context : calls_) context->TryCancel();
  on_interrupt_.notify_all();
}

bool Connection::Pause(Seconds time) {
  std::unique_lock lock(mutex_);
  if (time > Seconds(0)) on_interrupt_.wait_for(lock, time, [this] { return interrupted_; });
  return !interrupted_;
}

std::shared_ptr<Link> Connection::CurrentLink() {
  const std::lock_guard lock(mutex_);
  if (!link_) link_ = MakeLink(settings_, settings_.replicas[replica_]);
  return link_;
}

void Connection::Abandon(const std::shared_ptr<Link>& link) {
  const std::lock_guard lock(mutex_);
  if (link_ != link) return;
  link_.reset();
  replica_ = (replica_ + 1) % settings_.replicas.size();
}

// A refused connection passes, for the call on it fails at once and gives the reason. This guards
// against an address that swallows packets, where a call would hang.
absl::Status Connection::AwaitHandshake(const Link& link) {
  constexpr std::chrono::milliseconds kInterruptCheck(100);
  const Seconds allowed =
      std::max(kShortestHandshake, settings_.connect_timeout / settings_.replicas.size());
  const Clock::time_point start = Clock::now();
  while (true) {
    const grpc_connectivity_state state = link.channel->GetState(/*try_to_connect=*/true);
    if (state != GRPC_CHANNEL_IDLE && state != GRPC_CHANNEL_CONNECTING) return absl::OkStatus();
    if (Clock::now() - start > allowed) return absl::UnavailableError("no reply");
    if (!Pause(Seconds(0))) return Interrupted();
    link.channel->WaitForStateChange(state, std::chrono::system_clock::now() + kInterruptCheck);
  }
}

absl::Status Connection::GiveUp(const absl::Status& last, bool was_reached, bool was_refused,
                                Seconds waited) const {
  const std::string addresses =
      absl::StrJoin(settings_.replicas, ", ",
                    [](std::string* out, const Replica& each) { *out += each.address; });
  if (was_refused) {
    return absl::UnavailableError(absl::StrCat("the zetaopt server at ", addresses,
                                               " still cannot serve the call after ",
                                               std::round(waited.count()), " s: ", last.message()));
  }
  if (was_reached) {
    return absl::UnavailableError(absl::StrCat(
        "gave up on the zetaopt server at ", addresses, " after ", std::round(waited.count()),
        " s (", last.message(), "); the session can be resumed once it is back"));
  }
  return absl::UnavailableError(absl::StrCat(
      "cannot reach a zetaopt server at ", addresses, " (", last.message(),
      "); check the address, that the server is running, and ",
      settings_.tls ? "that it uses TLS with a certificate that is trusted here, and whether it "
                      "wants one of the client (ZETAOPT_CA_FILE, ZETAOPT_CERT_FILE)"
                    : "whether it needs TLS (ZETAOPT_TLS, ZETAOPT_CA_FILE)"));
}

absl::Status Connection::Retry(const Attempt& attempt) {
  std::optional<Clock::time_point> broke_at;
  bool noticed = false;
  Seconds pause = kFirstPause;
  for (size_t tries = 1;; ++tries) {
    const Clock::time_point started = Clock::now();
    const std::shared_ptr<Link> link = CurrentLink();
    absl::Status status = AwaitHandshake(*link);
    const bool was_silent = !status.ok();
    bool was_refused = false;
    if (status.ok()) {
      auto call = std::make_unique<Call>(*this, link);
      status = attempt(call);
      was_refused = absl::IsUnavailable(status) && call && call->was_refused();
    }
    bool was_reached = false;
    {
      const std::lock_guard lock(mutex_);
      if (interrupted_ && IsBreak(status)) return Interrupted();
      was_reached = reached_ = reached_ || !IsBreak(status);
    }
    if (!IsBreak(status)) {
      if (noticed) notice_(absl::StrCat("the server at ", link->address, " answers"));
      return status;
    }

    Abandon(link);
    if (!broke_at) broke_at = was_silent ? started : Clock::now();
    const Seconds timeout = was_reached ? settings_.reconnect_timeout : settings_.connect_timeout;
    // Another replica is tried at once; the pause comes when all have failed.
    if (tries % settings_.replicas.size() != 0) continue;
    const Seconds waited = Clock::now() - *broke_at;
    if (waited >= timeout) return GiveUp(status, was_reached, was_refused, waited);
    if (was_reached && !std::exchange(noticed, true)) {
      notice_(
          absl::StrCat("waiting for the server at ", link->address, " (", status.message(), ")"));
    }
    if (!Pause(std::min(Jittered(pause), timeout - waited))) return Interrupted();
    pause = std::min(pause * kPauseGrowth, kLongestPause);
  }
}

}  // namespace zetaopt::client
