// Fuzzes all that lies between gRPC and the disk. An input is a conversation with one session: a
// series of messages, each after its size in two bytes. The first transfer is read as a
// CreateSessionRequest, and the rest as TellRequests. Beyond crashes, it looks for an error that
// changes the session, and for a request that does not come back from the store as it was.

#include <cstdlib>
#include <filesystem>

#include "server/base/log.h"
#include "server/metrics/metrics.h"
#include "server/rpc/uploads.h"
#include "server/store/sqlite_store.h"
#include "tests/server/support/valley.h"
#include "tests/support/files.h"

namespace zetaopt::server {
namespace {

void Require(bool holds) {
  if (!holds) std::abort();
}

template <typename Message>
void Append(wire::Outgoing arrays, Message& head, std::string& input) {
  arrays.Send(head, [&](const Message& message) {
    const auto size = static_cast<uint16_t>(message.ByteSizeLong());
    input.append(reinterpret_cast<const char*>(&size), sizeof size);
    return message.AppendToString(&input);
  });
}

// Valid conversations for the fuzzer to start from.
void WriteSeeds(const std::filesystem::path& folder) {
  Problem shape = test::Valley(12, 3);
  shape.variables.start = {0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1};
  shape.shape = {
      .triangles = {0, 2, 1, 0, 1, 3, 1, 2, 3, 0, 3, 2}, .radius = 2, .fixed_axes = {7, 0, 0, 0}};
  Problem fixed = test::Valley(3, 3, DerivativeForm::kJacobian);
  fixed.options = {.method = Method::kFixed, .max_evaluations = 3, .step = 0.1};
  fixed.variables.names = {"a", "b", "c"};
  int count = 0;
  for (const Problem& problem :
       {test::Valley(3, 4), test::Valley(6, 3, DerivativeForm::kJacobian), fixed, shape}) {
    std::string input;
    v1::CreateSessionRequest create;
    Append(wire::Encode(problem, create.mutable_problem()), create, input);
    const test::UnbrokenRun run = test::RunInProcess(problem);
    for (const Request& request : run.requests) {
      v1::TellRequest tell;
      const Answer answer = test::SimulateValley(request);
      Append(wire::Encode(answer, request.number, tell.mutable_answer()), tell, input);
    }
    test::WriteFile(folder / ("seed-" + std::to_string(++count)), input);
  }
}

class Harness {
 public:
  void Converse(std::string_view input) {
    const auto read = [&](auto* message) {
      uint16_t size = 0;
      input.remove_prefix(input.copy(reinterpret_cast<char*>(&size), sizeof size));
      const std::string_view bytes = input.substr(0, size);
      input.remove_prefix(bytes.size());
      return size > 0 && message->ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
    };
    v1::CreateSessionRequest create;
    if (!read(&create)) return;
    const absl::StatusOr<v1::CreateSessionResponse> created = uploads_.Create({}, create, read);
    if (!created.ok()) return Require(store_->Count().value() == 0);

    v1::Session session = created->session();
    const SessionRef ref = RefTo(session);
    for (v1::TellRequest tell; read(&tell);) {
      if (auto told = uploads_.Tell({}, session, tell, read); told.ok()) session = told->session();
      Require(sessions_.Get({}, ref).value().SerializeAsString() == session.SerializeAsString());
    }
    const std::optional<Request> pending = sessions_.Ask({}, ref).value().value.request;
    sessions_.DropIdle();
    Require(sessions_.Ask({}, ref).value().value.request == pending);
    Require(sessions_.Delete({}, ref).ok());
  }

 private:
  test::TempFolder folder_;
  std::unique_ptr<Store> store_ = OpenSqliteStore(folder_.path()).value();
  Metrics metrics_;
  SessionService sessions_{*store_, metrics_, {.max_memory = 16 << 20, .idle_seconds = 0}};
  Uploads uploads_{sessions_, {}};
};

}  // namespace
}  // namespace zetaopt::server

// The last argument is the folder of the corpus.
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  zetaopt::server::SetLogLevel(zetaopt::server::LogLevel::kError);
  google::protobuf::SetLogHandler(nullptr);
  const char* corpus = (*argv)[*argc - 1];
  if (std::filesystem::is_directory(corpus)) zetaopt::server::WriteSeeds(corpus);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static zetaopt::server::Harness harness;
  harness.Converse({reinterpret_cast<const char*>(data), size});
  return 0;
}
