// Writes a data folder for tests/server/fixtures: make-data-fixture NEW_FOLDER

#include <iostream>

#include "tests/server/support/facts.h"
#include "tests/server/support/valley.h"
#include "tests/support/server_process.h"

namespace zetaopt::test {
namespace {

void AnswerSome(const Api& api, const std::string& name, int count) {
  for (; count > 0; --count) {
    const std::optional<Request> request = api.Ask(name).value();
    if (!request) return;
    api.Tell(name, request->number, SimulateValley(*request)).value();
  }
}

void MakeSessions(const Api& api) {
  api.Create("awaits derivatives", Valley(kManyVariables, 50)).value();
  AnswerSome(api, "awaits derivatives", 1);

  api.Create("cancelled after a failure", Valley(9, 50, DerivativeForm::kJacobian)).value();
  AnswerSome(api, "cancelled after a failure", 2);
  api.Tell("cancelled after a failure", 3, {.failure = "the mesh folded"}).value();
  api.Cancel("cancelled after a failure").value();

  Problem easy = Valley(3, 200, DerivativeForm::kJacobian);
  easy.options.tolerance = 1e-2;
  api.Create("converged", easy, /*keep_every=*/10).value();
  AnswerSome(api, "converged", 400);

  api.Create("out of budget", Valley(12, 5), /*keep_every=*/2).value();
  AnswerSome(api, "out of budget", 10);

  api.Create("outage", Valley(3, 200, DerivativeForm::kJacobian)).value();
  AnswerSome(api, "outage", 2);
  while (const std::optional<Request> request = api.Ask("outage").value()) {
    api.Tell("outage", request->number, {.failure = "no licence"}).value();
  }

  api.Create("went on", Valley(12, 5), /*keep_every=*/2).value();
  AnswerSome(api, "went on", 10);
  Problem tighter = Valley(12, 50);
  tighter.constraints.upper.assign(tighter.constraints.count, -0.1);
  std::vector<v1::CreateSessionRequest> going_on = CreateMessages("went on", tighter);
  going_on.front().set_go_on(true);
  going_on.front().set_model("valley 1");
  api.Create(going_on).value();
  AnswerSome(api, "went on", 3);

  api.Create("snapshot and journal", Valley(12, 3)).value();
  AnswerSome(api, "snapshot and journal", 6);
  api.Create("snapshot and journal", Valley(12, 50)).value();
  AnswerSome(api, "snapshot and journal", 4);
}

}  // namespace
}  // namespace zetaopt::test

int main(int argc, char** argv) {
  if (argc != 2 || std::filesystem::exists(argv[1])) {
    std::cerr << "usage: make-data-fixture NEW_FOLDER\n";
    return 2;
  }
  const std::filesystem::path folder = argv[1];
  zetaopt::test::ServerProcess server({.data = folder});
  const zetaopt::test::Api api(server.address());
  zetaopt::test::MakeSessions(api);
  zetaopt::test::WriteFile(folder / "facts.txt", DescribeFacts(api));
  server.Stop();
  remove(folder / "server.lock");
  remove(folder / "backup.lock");
}
