#include "server/store/postgres_connection.h"

#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <chrono>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "proto/wire/status_macros.h"

namespace zetaopt::server {
namespace {

using PostgresResult = std::unique_ptr<PGresult, decltype(&PQclear)>;

constexpr int kBinaryFormat = 1;

// A database that is frozen keeps its connections open, so only its silence shows it. A read takes
// milliseconds. A transaction may wait for another's lock or delete gigabytes, so it gets several
// such rounds, as long as the database answers a new connection after each.
constexpr std::chrono::seconds kSilence{10};
constexpr int kRoundsInTransaction = 30;

// A commit must be durable whatever the database's default, and must see the latest revision. A
// replica that freezes in a transaction must not keep a session locked for long.
constexpr char kSessionSettings[] = R"(
  SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off';
  SET default_transaction_isolation = 'read committed';
  SET idle_in_transaction_session_timeout = '60s';
  SET client_min_messages = error;
)";

class PostgresRow final : public SqlRow {
 public:
  explicit PostgresRow(const PGresult* result) : result_(result) {}

  int64_t Integer(int column) const override {
    uint64_t big_endian = 0;
    const std::string_view bytes = Bytes(column);
    if (bytes.size() == sizeof big_endian) std::memcpy(&big_endian, bytes.data(), bytes.size());
    return static_cast<int64_t>(be64toh(big_endian));
  }
  std::string_view Bytes(int column) const override {
    return {PQgetvalue(result_, 0, column), static_cast<size_t>(PQgetlength(result_, 0, column))};
  }

 private:
  const PGresult* result_;
};

// Values as libpq takes them, in binary form.
struct PostgresValues {
  explicit PostgresValues(const std::vector<SqlValue>& values)
      : formats(values.size(), kBinaryFormat), integers(values.size()) {
    constexpr Oid kBytea = 17;
    constexpr Oid kBigint = 20;
    constexpr Oid kText = 25;
    for (size_t i = 0; i < values.size(); ++i) {
      if (const auto* text = std::get_if<std::string_view>(&values[i])) {
        Add(kText, *text);
      } else if (const auto* blob = std::get_if<SqlBytes>(&values[i])) {
        Add(kBytea, blob->bytes);
      } else {
        integers[i] = htobe64(std::get<int64_t>(values[i]));
        Add(kBigint, {reinterpret_cast<const char*>(&integers[i]), sizeof(uint64_t)});
      }
    }
  }

  void Add(Oid type, std::string_view bytes) {
    types.push_back(type);
    data.push_back(bytes.empty() ? "" : bytes.data());
    lengths.push_back(static_cast<int>(bytes.size()));
  }

  std::vector<Oid> types;
  std::vector<const char*> data;
  std::vector<int> lengths;
  std::vector<int> formats;
  std::vector<uint64_t> integers;
};

class PostgresConnection final : public SqlConnection {
 public:
  ~PostgresConnection() override { PQfinish(connection_); }

  absl::Status Open(const std::string& url) {
    url_ = url;
    connection_ = WithSettings(PQconnectdbParams);
    if (PQstatus(connection_) != CONNECTION_OK) {
      const absl::Status fault = Fault(nullptr);
      const bool was_silent = absl::StrContains(fault.message(), "timeout expired");
      return was_silent ? absl::DeadlineExceededError(fault.message()) : fault;
    }
    if (PQsetnonblocking(connection_, 1) != 0) return Fault(nullptr);
    PQsetNoticeProcessor(
        connection_, [](void*, const char*) {}, nullptr);
    return RunScript(kSessionSettings);
  }

  absl::Status Query(const std::string& sql, const std::vector<SqlValue>& values,
                     const RowReader& read) override {
    RETURN_IF_ERROR(BeginStatement());
    const PostgresValues sent(values);
    if (PQsendQueryParams(connection_, sql.c_str(), static_cast<int>(values.size()),
                          sent.types.data(), sent.data.data(), sent.lengths.data(),
                          sent.formats.data(), kBinaryFormat) == 0) {
      return Fault(nullptr);
    }
    // Row by row, so that a large blob is not in memory twice.
    PQsetSingleRowMode(connection_);
    return TakeResults(read);
  }

  absl::Status RunScript(const std::string& sql) override {
    RETURN_IF_ERROR(BeginStatement());
    if (PQsendQuery(connection_, sql.c_str()) == 0) return Fault(nullptr);
    return TakeResults([](const SqlRow&) {});
  }

  bool IsReusable() const override {
    // An idle connection has something to read only when the database has said goodbye.
    pollfd socket{.fd = PQsocket(connection_), .events = POLLIN};
    return PQtransactionStatus(connection_) == PQTRANS_IDLE && poll(&socket, 1, 0) == 0;
  }

 private:
  // Calls PQconnectdbParams or PQpingParams.
  template <typename Result>
  Result WithSettings(Result (*call)(const char* const*, const char* const*, int)) const {
    // The URL comes last, so that it can override these. They find a dead database within a minute.
    const std::array<const char*, 8> names = {
        "connect_timeout", "tcp_user_timeout",          "keepalives_idle", "keepalives_interval",
        "client_encoding", "fallback_application_name", "dbname",          nullptr};
    const std::array<const char*, 8> settings = {"10",   "45000",          "15",         "5",
                                                 "UTF8", "zetaopt-server", url_.c_str(), nullptr};
    return call(names.data(), settings.data(), /*expand_dbname=*/1);
  }

  absl::Status BeginStatement() {
    const PGTransactionStatusType state = PQtransactionStatus(connection_);
    // The last statement has yet to be answered.
    if (state == PQTRANS_ACTIVE) return Silence();
    silent_rounds_ = state == PQTRANS_IDLE ? 1 : kRoundsInTransaction;
    return absl::OkStatus();
  }

  // Waits until the socket is ready for `events`, and takes in what has come.
  absl::Status AwaitSocket(int16_t events) {
    pollfd socket{.fd = PQsocket(connection_), .events = events};
    if (socket.fd < 0) return Fault(nullptr);
    constexpr int kMilliseconds = std::chrono::milliseconds(kSilence).count();
    for (int round = 1; poll(&socket, 1, kMilliseconds) == 0; ++round) {
      if (round == silent_rounds_ || WithSettings(PQpingParams) == PQPING_NO_RESPONSE)
        return Silence();
    }
    return PQconsumeInput(connection_) != 0 ? absl::OkStatus() : Fault(nullptr);
  }

  absl::Status AwaitResult() {
    int unsent = 0;
    while ((unsent = PQflush(connection_)) > 0) RETURN_IF_ERROR(AwaitSocket(POLLIN | POLLOUT));
    if (unsent < 0) return Fault(nullptr);
    while (PQisBusy(connection_) != 0) RETURN_IF_ERROR(AwaitSocket(POLLIN));
    return absl::OkStatus();
  }

  static absl::Status Silence() {
    return absl::DeadlineExceededError("PostgreSQL: the database does not answer (timed out)");
  }

  absl::Status TakeResults(const RowReader& read) {
    absl::Status status;
    while (true) {
      if (const absl::Status arrived = AwaitResult(); !arrived.ok()) {
        status.Update(arrived);
        break;
      }
      const PostgresResult result{PQgetResult(connection_), PQclear};
      if (!result) break;
      const ExecStatusType kind = PQresultStatus(result.get());
      if (kind == PGRES_SINGLE_TUPLE) {
        read(PostgresRow(result.get()));
      } else if (kind != PGRES_TUPLES_OK && kind != PGRES_COMMAND_OK) {
        status.Update(Fault(result.get()));
      }
    }
    return status;
  }

  absl::Status Fault(const PGresult* result) const {
    const char* code = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char* primary = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    const absl::string_view text = primary != nullptr ? primary : PQerrorMessage(connection_);
    const std::string message = absl::StrCat("PostgreSQL: ", text.substr(0, text.find('\n')));
    const bool corrupt = code != nullptr && absl::string_view(code) == "XX001";
    return corrupt ? absl::DataLossError(message) : absl::UnavailableError(message);
  }

  std::string url_;
  PGconn* connection_ = nullptr;
  // How many rounds of silence the present statement may take.
  int silent_rounds_ = 1;
};

}  // namespace

absl::StatusOr<bool> HoldsPassword(const std::string& url) {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
      PQconninfoParse(url.c_str(), nullptr), PQconninfoFree);
  bool well_formed =
      options && (url.starts_with("postgresql://") || url.starts_with("postgres://"));
  bool password = false;
  for (const PQconninfoOption* option = options.get(); option && option->keyword; ++option) {
    if (option->val == nullptr) continue;
    const absl::string_view name = option->keyword;
    password |= absl::EndsWith(name, "password");
    // The rest of a password with a bare @ or / lands in these, which libpq's errors quote.
    if (name == "host" || name == "port" || name == "dbname") {
      well_formed &= !absl::StrContains(option->val, '@');
    }
  }
  if (well_formed) return password;
  return absl::InvalidArgumentError(
      "the store's URL is not postgresql://USER[:PASSWORD]@HOST[:PORT]/DATABASE, with any special "
      "character percent-encoded");
}

absl::StatusOr<std::unique_ptr<SqlConnection>> ConnectToPostgres(const std::string& url) {
  RETURN_IF_ERROR(HoldsPassword(url).status());
  auto connection = std::make_unique<PostgresConnection>();
  RETURN_IF_ERROR(connection->Open(url));
  return connection;
}

}  // namespace zetaopt::server
