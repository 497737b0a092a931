#include <openssl/ssl.h>
#include <sys/socket.h>

#include <string>
#include <string_view>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "server/web/c_pointer.h"
#include "server/web/socket_address.h"
#include "server/web/tls_context.h"
#include "server/web/web_server.h"

namespace zetaopt::server {
namespace {

// Longer than the server takes to give up on a silent database.
constexpr timeval kHealthPatience = {.tv_sec = 30, .tv_usec = 0};
constexpr std::string_view kHealthRequest = "GET /healthz HTTP/1.0\r\n\r\n";

using Channel = CPointer<BIO, BIO_free_all>;

// Linux takes the wildcard address of a server for this machine.
Channel Connect(const SocketAddress& address, bool tls) {
  const int socket = ::socket(address.get()->sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (socket < 0) return nullptr;
  Channel plain(BIO_new_socket(socket, BIO_CLOSE));
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO}) {
    setsockopt(socket, SOL_SOCKET, option, &kHealthPatience, sizeof kHealthPatience);
  }
  if (connect(socket, address.get(), address.size()) != 0) return nullptr;
  if (!tls) return plain;
  // The certificate is not verified: it names the service and not this machine, and the request
  // holds no secret.
  const TlsContext context(SSL_CTX_new(TLS_client_method()));
  return Channel(BIO_push(BIO_new_ssl(context.get(), /*client=*/1), plain.release()));
}

}  // namespace

absl::Status CheckHealth(const WebOptions& options) {
  const absl::StatusOr<SocketAddress> address = SocketAddress::Resolve(options.address);
  if (!address.ok()) return address.status();
  std::string reply;
  if (const Channel channel = Connect(*address, !options.tls_certificate.empty())) {
    BIO_write(channel.get(), kHealthRequest.data(), kHealthRequest.size());
    char buffer[1024];
    for (size_t size = 0; BIO_read_ex(channel.get(), buffer, sizeof buffer, &size);) {
      reply.append(buffer, size);
    }
  }
  if (reply.starts_with("HTTP/1.0 200")) return absl::OkStatus();
  const size_t body = reply.find("\r\n\r\n");
  if (body == std::string::npos) {
    return absl::UnavailableError(absl::StrCat("no server answers at ", options.address));
  }
  return absl::UnavailableError(absl::StripAsciiWhitespace(reply.substr(body)));
}

}  // namespace zetaopt::server
