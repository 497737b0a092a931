#include <csignal>

#include "tests/end_to_end/study_folder.h"
#include "tests/support/certificates.h"
#include "tests/support/server_process.h"
#include "tests/support/wait.h"

namespace zetaopt::test {
namespace {

using SessionCommands = StudyFolder;

Finished OnServer(const ServerProcess& server, Arguments words) {
  words.insert(words.begin(), BuiltProgram("zetaopt"));
  return RunProgram(words, {.environment = {{"ZETAOPT_SERVER", server.address()}}});
}

TEST_F(SessionCommands, ListShowExportAndDeleteOnASharedServer) {
  const ServerProcess server;
  const Finished run = Zetaopt("run", {"--server", server.address(), "--session", "wing 3"});
  EXPECT_THAT(run.out,
              HasSubstr("Dashboard: http://" + server.http_address() + "/#/sessions/wing%203\n"));
  EXPECT_FALSE(std::filesystem::exists(results_ / "server"));

  EXPECT_THAT(OnServer(server, {"list"}).out, testing::ContainsRegex("wing 3 +converged"));
  EXPECT_EQ(Json("list")[0]["name"], "wing 3");
  ExpectOptimum(nlohmann::json::parse(OnServer(server, {"show", "wing 3", "--json"}).out));
  EXPECT_EQ(OnServer(server, {"export", "wing 3"}).out, ReadFile(results_ / "history.csv"));
  EXPECT_THAT(Zetaopt("export", {"--design", "1"}).out,
              HasSubstr("objective,cost,9,,,\nvariable,x,0,,-5,5\nvariable,y,-1,,-1,5\n"));
  EXPECT_NEAR(Json("export", {"--design", "best"})["multipliers"]["reach"], 1, 0.05);
  EXPECT_EQ(Zetaopt("export", {"--design", "first"}).status, 2);

  EXPECT_THAT(
      Json("run", {"--server", server.address(), "--session", "wing 3", "--fresh"}, 2)["error"],
      HasSubstr("exists, with earlier results"));
  EXPECT_TRUE(Exists("bowl.results/best"));

  EXPECT_EQ(OnServer(server, {"delete", "wing 3"}).status, 0);
  const Finished gone = OnServer(server, {"show", "wing 3"});
  EXPECT_EQ(gone.status, 1);
  EXPECT_THAT(gone.err, HasSubstr("wing 3"));
}

TEST_F(SessionCommands, StudiesOfOneNameDoNotShareASession) {
  const ServerProcess server;
  for (const char* results : {"one", "two"}) {
    EXPECT_EQ(
        Json("run", {"--server", server.address(), "--results", results, "--evaluations", "1"},
             10)["evaluations"],
        1);
  }
}

TEST_F(SessionCommands, WatchAndCancelReachARunsPrivateServer) {
  SetHook(
      "case $PWD in */0003) (cd \"$ZETAOPT_STUDY_DIR\"; touch held; until [ -e go ]; do sleep "
      "0.02; done) esac");
  Process run(Command("run"));
  ASSERT_TRUE(WaitUntil([&] { return Exists("held"); }));
  Process watch(Command("watch", {"--json"}));
  ASSERT_TRUE(WaitUntil([&] { return LinesOf(watch.out()).size() == 2; }));
  EXPECT_EQ(Json("cancel")["status"], "cancelled");
  EXPECT_EQ(watch.Wait(), 0) << watch.err();
  EXPECT_EQ(nlohmann::json::parse(LinesOf(watch.out()).back())["status"], "cancelled");

  WriteFile(folder_ / "go", "");
  EXPECT_EQ(run.Wait(), 6) << run.err();
  ExpectOptimum(Json("run"));
  ExpectNoRepeats(Simulations());
}

TEST_F(SessionCommands, WatchEndsIfNoRunIsUnderWay) {
  Json("run", {"--evaluations", "2"}, 10);
  EXPECT_THAT(Zetaopt("watch").out,
              testing::ContainsRegex("\n +1 +9 .*\n +2 .*Unfinished after 2"));
}

TEST_F(SessionCommands, TheDashboardReopensAndLetsARunGoOn) {
  Json("run", {"--evaluations", "1"}, 10);
  const ReservedPort port;
  Process dashboard(Command("dashboard", {"--http", port.address()}));
  const std::string line = "Dashboard: http://" + port.address() + "/#/sessions/bowl\n";
  ASSERT_TRUE(WaitUntil([&] { return dashboard.out().starts_with(line) || !dashboard.running(); }));
  EXPECT_EQ(RunProgram({BuiltProgram("zetaopt-server"), "--check-health", "--http", port.address()})
                .status,
            0);
  EXPECT_THAT(Zetaopt("run").out, HasSubstr(line));
  dashboard.Signal(SIGINT);
  EXPECT_EQ(dashboard.Wait(), 0) << dashboard.err();
}

TEST_F(SessionCommands, NamesStayText) {
  Edit("bowl.toml", "\nvariables", "name = '../../$(touch made)'\nvariables");
  Edit("bowl.toml", "name = \"reach\"", "name = '=1+1, \"../x\"'");
  SetHook("[ $ZETAOPT_EVALUATION != 2 ] || { printf '\\033[2J'; exit 1; }");
  const Finished run = Zetaopt("run", {"--evaluations", "2"});
  EXPECT_THAT(run.out, HasSubstr("../../$(touch made): minimize"));
  EXPECT_THAT(run.out, HasSubstr("\\x1b[2J"));
  EXPECT_THAT(LinesOf(ReadFile(results_ / "history.csv"))[0],
              testing::EndsWith(",\"'=1+1, \"\"../x\"\"\""));
  for (const auto& entry : std::filesystem::recursive_directory_iterator(root_.path())) {
    EXPECT_THAT(entry.path().filename().string(), testing::Not(HasSubstr("made")));
  }
}

TEST_F(SessionCommands, TokensAndMutualTls) {
  const Certificates pem;
  const std::string token = "a-token-of-some-length";
  WriteFile(root_ / "tokens", "ada " + token + "\n");
  WriteFile(root_ / "token", token + "\n");
  const ServerProcess server(
      {.flags = {"--tokens-file", root_ / "tokens", "--tls-cert", pem.server_cert(), "--tls-key",
                 pem.server_key(), "--tls-client-ca", pem.ca()}});
  Arguments flags = {
      "--server",        server.address(), "--tls-ca",       pem.ca(),        "--tls-cert",
      pem.client_cert(), "--tls-key",      pem.client_key(), "--evaluations", "1"};
  EXPECT_THAT(Json("run", flags, 1)["error"], HasSubstr("--token-file"));

  SetHook("env");
  const Finished run =
      RunProgram(Command("run", flags), {.environment = {{"ZETAOPT_TOKEN", token}}});
  EXPECT_THAT(run.out, HasSubstr("Dashboard: https://"));
  EXPECT_THAT(run.out + ReadFile(results_ / "best/solver.log"), testing::Not(HasSubstr(token)));
  flags.insert(flags.end(), {"--token-file", root_ / "token"});
  EXPECT_EQ(Json("run", flags, 10)["owner"], "ada");
}

TEST_F(SessionCommands, AServerThatIsNotThereIsNamed) {
  const ReservedPort port;
  const Finished run = RunProgram(Command("run", {"--server", port.address()}),
                                  {.environment = {{"ZETAOPT_CONNECT_TIMEOUT", "0.5"}}});
  EXPECT_EQ(run.status, 1);
  EXPECT_THAT(run.err, HasSubstr(port.address()));
  EXPECT_THAT(Simulations(), testing::IsEmpty());
}

}  // namespace

}  // namespace zetaopt::test
