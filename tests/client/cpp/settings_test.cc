#include "client/cpp/settings.h"

#include <cstdlib>
#include <map>

#include "tests/client/cpp/nearest_point.h"
#include "tests/support/files.h"

namespace zetaopt::test {
namespace {

using client::ResolveSettings;

TEST(ClientSettings, TheEnvironmentFillsInWhatIsNotGiven) {
  const std::map<const char*, const char*> variables = {{"ZETAOPT_SERVER", "a.invalid:1, [::1]:2"},
                                                        {"ZETAOPT_TOKEN", "secret\n"},
                                                        {"ZETAOPT_TLS", "0"},
                                                        {"ZETAOPT_CONNECT_TIMEOUT", "9"},
                                                        {"ZETAOPT_RECONNECT_TIMEOUT", "inf"}};
  for (const auto& [name, value] : variables) setenv(name, value, 1);
  const auto settings = ResolveSettings({.connect_timeout = 2});
  const auto isolated = ResolveSettings({.use_environment = false});
  setenv("ZETAOPT_CONNECT_TIMEOUT", "soon", 1);
  const auto mistyped = ResolveSettings({});
  for (const auto& [name, value] : variables) unsetenv(name);

  EXPECT_EQ(settings.value().replicas.at(1).address, "[::1]:2");
  EXPECT_EQ(settings.value().token, "secret");
  EXPECT_FALSE(settings.value().tls);
  EXPECT_EQ(settings.value().connect_timeout.count(), 2);
  EXPECT_GT(settings.value().reconnect_timeout.count(), 1e300);
  EXPECT_THAT(isolated, Fails(absl::StatusCode::kInvalidArgument, "no server is named"));
  EXPECT_THAT(mistyped, Fails(absl::StatusCode::kInvalidArgument, "ZETAOPT_CONNECT_TIMEOUT"));
}

TEST(ClientSettings, ATokenDoesNotLeaveTheMachineInTheClearUnasked) {
  const auto has_tls = [](const char* server, const char* token) {
    return ResolveSettings({.server = server, .token = token, .use_environment = false})
        .value()
        .tls;
  };
  EXPECT_TRUE(has_tls("zetaopt.invalid:1", "secret"));
  EXPECT_TRUE(has_tls("127.0.0.1.invalid:1", "secret"));
  EXPECT_FALSE(has_tls("zetaopt.invalid:1", ""));
  EXPECT_FALSE(has_tls("127.0.0.1:1,[::1]:1,localhost:1", "secret"));
}

TEST(ClientSettings, ATokenFileReadsTheSameFromAnyEditor) {
  using std::string_view_literals::operator""sv;
  const TempFolder folder;
  client::ConnectionOptions options = Only("zetaopt.invalid:1");
  options.token_file = folder / "token";
  for (const auto bytes :
       {"xy"sv, "\xEF\xBB\xBFxy\r\n"sv, "\xFF\xFEx\0y\0\n\0"sv, "\xFE\xFF\0x\0y"sv}) {
    WriteFile(options.token_file, bytes);
    EXPECT_EQ(ResolveSettings(options).value().token, "xy");
  }
}

TEST(ClientSettings, NamesEachMistake) {
  const TempFolder folder;
  WriteFile(folder / "empty", "\n");
  WriteFile(folder / "junk", "junk");
  const std::string server = "zetaopt.invalid:1";
  for (auto [options, expected] : std::vector<std::pair<client::ConnectionOptions, const char*>>{
           {{.server = "zetaopt.invalid"}, "must be HOST:PORT"},
           {{.server = "http://" + server}, "must be HOST:PORT"},
           {{.server = server, .token = "two\nlines"}, "one word"},
           {{.server = server, .token_file = folder / "absent"}, "No such file"},
           {{.server = server, .token_file = folder / "empty"}, "is empty"},
           {{.server = server, .ca_file = folder / "junk"}, "no CERTIFICATE"},
           {{.server = server, .cert_file = folder / "junk"}, "needs both"},
           {{.server = server, .connect_timeout = -1}, "connect_timeout is -1"}}) {
    options.use_environment = false;
    EXPECT_THAT(ResolveSettings(options), Fails(absl::StatusCode::kInvalidArgument, expected));
  }
}

}  // namespace
}  // namespace zetaopt::test
