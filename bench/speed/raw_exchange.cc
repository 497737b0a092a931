#include "bench/speed/raw_exchange.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>

namespace zetaopt::bench {
namespace {

struct ExchangeSizes {
  size_t answer = 0;
  size_t request = 0;

  void Fit(std::string& buffer) const { buffer.resize(std::max({buffer.size(), answer, request})); }
};

void Must(bool succeeded) {
  if (!succeeded) throw std::system_error(errno, std::generic_category(), "raw exchange");
}

void WriteAll(int descriptor, const void* data, size_t size) {
  Must(write(descriptor, data, size) == static_cast<ssize_t>(size));
}

bool ReceiveAll(int socket, void* data, size_t size) {
  return size == 0 || recv(socket, data, size, MSG_WAITALL) == static_cast<ssize_t>(size);
}

int WithoutDelay(int socket) {
  const int on = 1;
  Must(setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0);
  return socket;
}

void ServeExchanges(int socket, const std::filesystem::path& path) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND, 0600);
  std::string buffer;
  for (ExchangeSizes sizes; ReceiveAll(socket, &sizes, sizeof sizes);) {
    sizes.Fit(buffer);
    Must(ReceiveAll(socket, buffer.data(), sizes.answer));
    WriteAll(file, buffer.data(), sizes.answer);
    Must(fdatasync(file) == 0);
    WriteAll(socket, buffer.data(), sizes.request);
  }
  close(file);
  close(socket);
}

}  // namespace

RawExchange::RawExchange() : socket_(WithoutDelay(socket(AF_INET, SOCK_STREAM, 0))) {
  const int listener = socket(AF_INET, SOCK_STREAM, 0);
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  Must(bind(listener, generic, size) == 0 && listen(listener, 1) == 0 &&
       getsockname(listener, generic, &size) == 0 && connect(socket_, generic, size) == 0);
  server_ = std::thread(ServeExchanges, WithoutDelay(accept(listener, nullptr, nullptr)),
                        folder_ / "log");
  close(listener);
}

RawExchange::~RawExchange() {
  shutdown(socket_, SHUT_RDWR);
  server_.join();
  close(socket_);
}

void RawExchange::Run(size_t answer_bytes, size_t request_bytes) {
  // A reply is at least its acknowledgement.
  const ExchangeSizes sizes{answer_bytes, std::max<size_t>(request_bytes, 1)};
  sizes.Fit(buffer_);
  WriteAll(socket_, &sizes, sizeof sizes);
  WriteAll(socket_, buffer_.data(), sizes.answer);
  Must(ReceiveAll(socket_, buffer_.data(), sizes.request));
}

}  // namespace zetaopt::bench
