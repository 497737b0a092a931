// The command line of zetaopt-server. Each flag can also be set in the environment.

#ifndef ZETAOPT_SERVER_MAIN_FLAGS_H_
#define ZETAOPT_SERVER_MAIN_FLAGS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "server/access/address.h"
#include "server/base/log.h"
#include "server/rpc/rpc_server.h"

namespace zetaopt::server {

struct Flags {
  Address listen{"127.0.0.1", 50051};
  Address http{"127.0.0.1", 8080};

  std::string data = "zetaopt-data";
  std::string store;
  std::string store_file;

  std::string tokens_file;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  bool allow_insecure = false;

  SizeLimits sizes;
  SessionLimits sessions;
  int64_t max_streams = RpcOptions().max_streams;
  double transfer_seconds = 120;

  double drain_seconds = 0;
  LogLevel log_level = LogLevel::kInfo;
  std::string ready_file;
  int parent = 0;

  // Instead of serving.
  bool check_health = false;
  std::string backup;
};

// Returns an exit status if the program is done: after --help, --version or a mistake.
std::optional<int> ParseFlags(int argc, char** argv, Flags& flags);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_MAIN_FLAGS_H_
