// Assertions on an absl::Status or an absl::StatusOr.

#ifndef ZETAOPT_TESTS_SUPPORT_STATUS_MATCHERS_H_
#define ZETAOPT_TESTS_SUPPORT_STATUS_MATCHERS_H_

#include <gmock/gmock.h>

#include <string>

#include "absl/status/statusor.h"

namespace zetaopt::test {

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <typename T>
absl::Status StatusOf(const absl::StatusOr<T>& result) {
  return result.status();
}

#define ASSERT_OK(result) ASSERT_EQ(StatusOf(result), absl::OkStatus())
#define EXPECT_OK(result) EXPECT_EQ(StatusOf(result), absl::OkStatus())

// With that code, and with `text` in its message.
MATCHER_P2(Fails, code, text, "") {
  const absl::Status status = StatusOf(arg);
  *result_listener << "which is " << status;
  return status.code() == code &&
         static_cast<std::string>(status.message()).find(text) != std::string::npos;
}

}  // namespace zetaopt::test

#endif  // ZETAOPT_TESTS_SUPPORT_STATUS_MATCHERS_H_
