#include "server/main/flags.h"

#include <CLI/CLI.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/main/host.h"
#include "server/store/postgres_connection.h"

namespace zetaopt::server {
namespace {

constexpr int kUsageError = 2;

constexpr char kFooter[] =
    R"(Each flag can be set in the environment: --tls-cert as ZETAOPT_SERVER_TLS_CERT, and so on.
ZETAOPT_SERVER_TOKENS may hold the text of the tokens file.

Examples:
  zetaopt-server --data studies
  zetaopt-server --listen 0.0.0.0:50051 --http 0.0.0.0:8443 \
      --tokens-file tokens --tls-cert server.pem --tls-key server.key
  zetaopt-server --store postgresql://zetaopt@db.example.com/zetaopt
  zetaopt-server --data studies --backup backups/monday)";

std::string VariableOf(const std::string& flag) {
  return "ZETAOPT_SERVER_" + absl::AsciiStrToUpper(absl::StrReplaceAll(flag, {{"-", "_"}}));
}

// Unlike CLI::Range, it refuses NaN and says what it wants.
CLI::Validator Between(int64_t least, int64_t most) {
  const auto check = [=](const std::string& text) {
    double value = 0;
    const bool within = absl::SimpleAtod(text, &value) && value >= static_cast<double>(least) &&
                        value <= static_cast<double>(most);
    return within ? "" : absl::StrCat(text, " is not a number from ", least, " to ", most);
  };
  return {check, ""};
}

// Adds flags to the groups of --help.
class FlagTable {
 public:
  explicit FlagTable(CLI::App& app) : app_(app) {}

  void Group(const std::string& title) { app_.option_defaults()->group(title); }

  CLI::Option* Switch(const std::string& name, bool& value, const std::string& help) {
    return app_.add_flag("--" + name, value, help);
  }
  template <typename T>
  CLI::Option* Value(const std::string& name, const char* type, T& value, const std::string& help) {
    return app_.add_option("--" + name, value, help)->type_name(type)->capture_default_str();
  }
  CLI::Option* Count(const std::string& name, int64_t& value, int64_t most,
                     const std::string& help) {
    return Value(name, "N", value, help)->check(Between(1, most));
  }
  CLI::Option* Seconds(const std::string& name, double& value, int64_t least,
                       const std::string& help) {
    constexpr int64_t kYear = int64_t{365} * 24 * 3600;
    return Value(name, "S", value, help)->check(Between(least, kYear));
  }
  void Port(const std::string& name, Address& address, const std::string& help) {
    const auto parse = [&address, name](const std::string& text) {
      const absl::StatusOr<Address> parsed = Address::Parse(text);
      if (!parsed.ok())
        throw CLI::ValidationError("--" + name,
                                   static_cast<std::string>(parsed.status().message()));
      address = *parsed;
    };
    app_.add_option_function<std::string>("--" + name, parse, help)
        ->type_name("HOST:PORT")
        ->default_str(address.ToString());
  }

 private:
  CLI::App& app_;
};

void AddFlags(FlagTable add, Flags& flags) {
  add.Group("Ports");
  add.Port("listen", flags.listen, "For gRPC. Port 0 picks a free one");
  add.Port("http", flags.http, "For the dashboard, /metrics and /healthz");

  add.Group("Store");
  add.Value("data", "DIR", flags.data, "The folder that holds the sessions");
  CLI::Option* store = add.Value("store", "URL", flags.store, "Keep them in PostgreSQL instead");
  add.Value("store-file", "FILE", flags.store_file, "Read that URL from a file")->excludes(store);
  add.Count("keep-every", flags.sessions.keep_every, INT32_MAX,
            "Keep the best design and every N-th, unless a session says");

  add.Group("Access");
  add.Value("tokens-file", "FILE", flags.tokens_file, "Lines of: OWNER TOKEN [read-only]");
  CLI::Option* cert = add.Value("tls-cert", "FILE", flags.tls_cert, "The server's PEM certificate");
  cert->needs(add.Value("tls-key", "FILE", flags.tls_key, "Its key")->needs(cert));
  add.Value("tls-client-ca", "FILE", flags.tls_client_ca,
            "Demand client certificates that it signed")
      ->needs(cert);
  add.Switch("allow-insecure", flags.allow_insecure,
             "Listen beyond loopback without tokens or TLS");

  add.Group("Limits");
  add.Count("max-variables", flags.sizes.max_variables, INT32_MAX, "In a problem");
  add.Count("max-constraints", flags.sizes.max_constraints, INT32_MAX, "In a problem");
  add.Count("max-nonzeros", flags.sizes.max_nonzeros, INT32_MAX, "Values in one Jacobian");
  add.Count("max-sessions", flags.sessions.max_sessions, INT32_MAX, "In the store");
  add.Count("max-streams", flags.max_streams, 1'000'000, "Open Optimize and WatchSession calls");
  add.Value("max-memory", "SIZE", flags.sessions.max_memory,
            "For sessions and transfers, such as 8GiB. Default: half of what there is")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true).description(""))
      ->check(Between(int64_t{1} << 20, int64_t{1} << 50))
      ->default_str("");
  add.Seconds("idle-seconds", flags.sessions.idle_seconds, 0,
              "An unused session then leaves memory");
  add.Seconds("transfer-seconds", flags.transfer_seconds, 1,
              "A stalled transfer is then cancelled");

  add.Group("Process");
  add.Seconds("drain-seconds", flags.drain_seconds, 0,
              "After SIGTERM, serve on as unhealthy so long");
  const std::map<std::string, LogLevel> levels = {{"debug", LogLevel::kDebug},
                                                  {"info", LogLevel::kInfo},
                                                  {"warn", LogLevel::kWarn},
                                                  {"error", LogLevel::kError}};
  add.Value("log-level", "LEVEL", flags.log_level, "debug, info, warn or error")
      ->transform(CLI::CheckedTransformer(levels, CLI::ignore_case).description(""))
      ->default_str("info");
  add.Value("ready-file", "FILE", flags.ready_file, "Write the ports here, as JSON, once serving");
  add.Value("parent", "PID", flags.parent, "Stop when this process ends")
      ->check(Between(1, INT32_MAX))
      ->default_str("");

  add.Group("Instead of serving");
  add.Switch("check-health", flags.check_health,
             "Exit 0 if the server with these flags is healthy");
  add.Value("backup", "DIR", flags.backup,
            "Copy --data to this new folder, even while it is served");
}

// The arguments, last first as CLI11 takes them, with one for each variable of the environment.
// That way a bad variable is as much an error as a bad flag. A later argument overrides an earlier
// one.
std::vector<std::string> Arguments(const CLI::App& app, int argc, char** argv) {
  std::vector<std::string> arguments(std::reverse_iterator(argv + argc),
                                     std::reverse_iterator(argv + 1));
  for (const CLI::Option* option : app.get_options()) {
    // The image may well set ZETAOPT_SERVER_VERSION.
    if (option == app.get_help_ptr() || option == app.get_version_ptr()) continue;
    const std::string& name = option->get_lnames().front();
    const char* value = std::getenv(VariableOf(name).c_str());
    if (value != nullptr && *value != '\0')
      arguments.push_back(absl::StrCat("--", name, "=", value));
  }
  return arguments;
}

void CheckStoreFlag(const std::string& url) {
  const char* variable = std::getenv(VariableOf("store").c_str());
  if (url.empty() || (variable != nullptr && url == variable)) return;
  if (HoldsPassword(url).value_or(false)) {
    throw CLI::ValidationError("--store",
                               "other users can read a command line; give a URL with a password in "
                               "ZETAOPT_SERVER_STORE or --store-file, or use PGPASSFILE");
  }
}

}  // namespace

std::optional<int> ParseFlags(int argc, char** argv, Flags& flags) {
  CLI::App app("Hosts optimization sessions for simulations that connect over gRPC.",
               "zetaopt-server");
  app.set_version_flag("--version", "zetaopt-server " ZETAOPT_VERSION);
  app.footer(kFooter);
  app.get_formatter()->column_width(40);
  app.option_defaults()->take_last();
  flags.sessions.max_memory = UsableMemory() / 2;
  AddFlags(FlagTable(app), flags);
  try {
    app.parse(Arguments(app, argc, argv));
    CheckStoreFlag(flags.store);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kUsageError;
  }
  return std::nullopt;
}

}  // namespace zetaopt::server
