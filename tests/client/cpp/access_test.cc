#include "tests/client/cpp/nearest_point.h"
#include "tests/support/certificates.h"
#include "tests/support/server_process.h"
#include "zetaopt.h"

namespace zetaopt::test {
namespace {

// A server that wants a token, and a certificate of the client.
class CppAccess : public ::testing::Test {
 protected:
  CppAccess() { WriteFile(folder_ / "token", kToken + "\r\n"); }

  client::ConnectionOptions Credentials() const {
    client::ConnectionOptions options = Only(server_.address());
    options.token_file = folder_ / "token";
    options.ca_file = certificates_.ca();
    options.cert_file = certificates_.client_cert();
    options.key_file = certificates_.client_key();
    return options;
  }

  static absl::StatusOr<Result> RunWith(const client::ConnectionOptions& options) {
    return client::Minimize(NearestPoint(), SimulateNearestPoint, {.connection = options});
  }

  const std::string kToken = "token-of-ada-0123456789";
  TempFolder folder_;
  Certificates certificates_;
  ServerProcess server_{
      {.flags = {"--tls-cert", certificates_.server_cert(), "--tls-key", certificates_.server_key(),
                 "--tls-client-ca", certificates_.ca()},
       .environment = {{"ZETAOPT_SERVER_TOKENS", "ada " + kToken}}}};
};

TEST_F(CppAccess, EachCredentialIsNeeded) {
  EXPECT_EQ(RunWith(Credentials()).value().status, RunStatus::kConverged);

  client::ConnectionOptions options = Credentials();
  options.token = "not-a-known-token-at-all";
  EXPECT_THAT(RunWith(options), Fails(absl::StatusCode::kUnauthenticated, "token"));

  const Certificates strangers;
  options = Credentials();
  options.connect_timeout = 0;
  options.ca_file = strangers.ca();
  EXPECT_THAT(RunWith(options), Fails(absl::StatusCode::kUnavailable, "ZETAOPT_CA_FILE"));

  options.ca_file = certificates_.ca();
  options.cert_file = options.key_file = "";
  EXPECT_THAT(RunWith(options), Fails(absl::StatusCode::kUnavailable, "ZETAOPT_CERT_FILE"));

  options.tls = false;
  EXPECT_THAT(RunWith(options), Fails(absl::StatusCode::kUnavailable, "needs TLS"));
}

TEST_F(CppAccess, TheCInterfaceTakesThemToo) {
  const client::ConnectionOptions options = Credentials();
  const double start = 1;
  zetaopt_session* session = zetaopt_new(1, &start, 0);
  zetaopt_set_text(session, ZETAOPT_OPTION_SERVER, options.server.c_str());
  zetaopt_set_text(session, ZETAOPT_OPTION_CA_FILE, options.ca_file.c_str());
  zetaopt_set_text(session, ZETAOPT_OPTION_CERT_FILE, options.cert_file.c_str());
  zetaopt_set_text(session, ZETAOPT_OPTION_KEY_FILE, options.key_file.c_str());
  zetaopt_set_text(session, ZETAOPT_OPTION_TOKEN, "not-a-known-token-at-all");
  EXPECT_EQ(zetaopt_open(session, "wing"), ZETAOPT_ERROR_DENIED);
  zetaopt_set_text(session, ZETAOPT_OPTION_TOKEN, nullptr);
  zetaopt_set_text(session, ZETAOPT_OPTION_TOKEN_FILE, options.token_file.c_str());
  EXPECT_EQ(zetaopt_open(session, "wing"), ZETAOPT_OK);
  zetaopt_free(session);
  EXPECT_EQ(client::Client::Create(options).value().Get("wing").value().owner, "ada");
}

}  // namespace
}  // namespace zetaopt::test
