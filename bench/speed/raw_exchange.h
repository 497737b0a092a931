#ifndef ZETAOPT_BENCH_SPEED_RAW_EXCHANGE_H_
#define ZETAOPT_BENCH_SPEED_RAW_EXCHANGE_H_

#include <cstddef>
#include <string>
#include <thread>

#include "tests/support/files.h"

namespace zetaopt::bench {

// The least that any durable server must do: take an answer's bytes from a TCP socket, append them
// to a file with fdatasync, and send a request's bytes back.
class RawExchange {
 public:
  RawExchange();
  ~RawExchange();

  void Run(size_t answer_bytes, size_t request_bytes);

 private:
  test::TempFolder folder_;
  int socket_ = -1;
  std::string buffer_;
  std::thread server_;
};

}  // namespace zetaopt::bench

#endif  // ZETAOPT_BENCH_SPEED_RAW_EXCHANGE_H_
