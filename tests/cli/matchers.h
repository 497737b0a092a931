#ifndef ZETAOPT_TESTS_CLI_MATCHERS_H_
#define ZETAOPT_TESTS_CLI_MATCHERS_H_

#include <gmock/gmock.h>

#include <string>

#include "tests/support/status_matchers.h"

namespace zetaopt::test {

MATCHER_P(FailsWith, text, "fails with a message that has: " + std::string(text)) {
  const absl::Status status = StatusOf(arg);
  *result_listener << status;
  return !status.ok() && status.message().find(text) != std::string::npos;
}

MATCHER_P(Gives, expected, "") {
  *result_listener << arg.status();
  return arg.ok() && testing::ExplainMatchResult(expected, *arg, result_listener);
}

}  // namespace zetaopt::test

#endif  // ZETAOPT_TESTS_CLI_MATCHERS_H_
