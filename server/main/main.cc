// zetaopt-server: puts the parts together, and keeps house until it is told to stop.

#include <unistd.h>

#include <iostream>

#include "absl/strings/str_format.h"
#include "server/base/file.h"
#include "server/base/process.h"
#include "server/main/flags.h"
#include "server/main/host.h"
#include "server/main/secrets.h"
#include "server/store/backup.h"
#include "server/store/postgres_store.h"
#include "server/store/sqlite_store.h"
#include "server/web/web_server.h"

namespace zetaopt::server {
namespace {

using Seconds = std::chrono::duration<double>;

// A little more than RpcServer gives the calls under way.
constexpr Seconds kLongestStop{12};

WebOptions WebOptionsOf(const Flags& flags, const TlsFiles& tls) {
  return {flags.http.ToString(), tls.certificate, tls.key, tls.client_ca};
}

absl::Status AnnounceReady(const Flags& flags, int grpc_port, int http_port, bool postgres) {
  const std::string listen = Address{flags.listen.host, grpc_port}.ToString();
  const std::string http = Address{flags.http.host, http_port}.ToString();
  Log(LogLevel::kInfo, "serving",
      {{"listen", listen},
       {"dashboard", (flags.tls_cert.empty() ? "http://" : "https://") + http + "/"},
       {"store", postgres ? "PostgreSQL" : flags.data},
       {"max_memory", flags.sessions.max_memory},
       {"version", ZETAOPT_VERSION}});
  if (flags.ready_file.empty()) return absl::OkStatus();
  return PublishFile(flags.ready_file, absl::StrFormat(R"({"listen":"%s","http":"%s","pid":%d})"
                                                       "\n",
                                                       listen, http, getpid()));
}

void KeepHouseUntilStopped(const Flags& flags, SessionService& sessions, RpcServer& rpc) {
  constexpr Seconds kRound{0.2};
  constexpr int kRoundsPerRelease = 50;
  for (int64_t round = 1; !WaitForStopSignal(kRound); ++round) {
    if (flags.parent != 0 && HasEnded(flags.parent)) return;
    rpc.CancelStalled(Seconds(flags.transfer_seconds));
    sessions.DropIdle();
    if (round % kRoundsPerRelease == 0) ReleaseFreeMemory();
  }
}

absl::Status Serve(const Flags& flags) {
  PrepareProcess();
  ASSIGN_OR_RETURN(const AccessControl access, ReadTokens(flags));
  ASSIGN_OR_RETURN(const TlsFiles tls, ReadTlsFiles(flags));
  RETURN_IF_ERROR(CheckExposure(flags, access));
  ASSIGN_OR_RETURN(const std::string url, ReadStoreUrl(flags));
  ASSIGN_OR_RETURN(const std::unique_ptr<Store> store,
                   url.empty() ? OpenSqliteStore(flags.data) : OpenPostgresStore(url));

  Metrics metrics;
  SessionService sessions(*store, metrics, flags.sessions);
  ASSIGN_OR_RETURN(const std::unique_ptr<WebServer> web,
                   WebServer::Start(WebOptionsOf(flags, tls), sessions, access, metrics));
  ASSIGN_OR_RETURN(
      const std::unique_ptr<RpcServer> rpc,
      RpcServer::Start({flags.listen.ToString(), tls, flags.sizes, flags.max_streams, web->port()},
                       sessions, access, metrics));
  RETURN_IF_ERROR(AnnounceReady(flags, rpc->port(), web->port(), !url.empty()));

  KeepHouseUntilStopped(flags, sessions, *rpc);

  Log(LogLevel::kInfo, "stopping");
  if (!flags.ready_file.empty()) unlink(flags.ready_file.c_str());
  web->Drain();
  rpc->Drain();
  // A second signal cuts this short.
  WaitForStopSignal(Seconds(flags.drain_seconds));
  sessions.StopLongSteps();
  ExitAfter(kLongestStop);
  return absl::OkStatus();
}

absl::Status RunCommand(const Flags& flags) {
  if (flags.check_health) {
    ASSIGN_OR_RETURN(const TlsFiles tls, ReadTlsFiles(flags));
    return CheckHealth(WebOptionsOf(flags, tls));
  }
  if (flags.backup.empty()) return Serve(flags);
  if (!flags.store.empty() || !flags.store_file.empty()) {
    return absl::InvalidArgumentError("--backup copies a data folder; for PostgreSQL, use pg_dump");
  }
  return BackUp(flags.data, flags.backup);
}

}  // namespace
}  // namespace zetaopt::server

int main(int argc, char** argv) {
  zetaopt::server::Flags flags;
  if (const std::optional<int> status = ParseFlags(argc, argv, flags)) return *status;
  SetLogLevel(flags.log_level);
  const absl::Status status = zetaopt::server::RunCommand(flags);
  if (!status.ok()) std::cerr << "zetaopt-server: " << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
