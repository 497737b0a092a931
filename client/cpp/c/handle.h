// What stands behind the C interface's handle.

#ifndef ZETAOPT_CLIENT_CPP_C_HANDLE_H_
#define ZETAOPT_CLIENT_CPP_C_HANDLE_H_

#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "zetaopt.h"
#include "zetaopt/client.h"

struct zetaopt_session {
  zetaopt::Problem problem;
  zetaopt::client::ConnectionOptions connection;
  zetaopt::client::OpenOptions opening;

  std::optional<zetaopt::client::Session> session;
  // Null unless a request has been asked for and not yet answered.
  const zetaopt::Request* request = nullptr;
  // One of each kind, so that their memory serves every evaluation.
  zetaopt::Answer values{.values = zetaopt::Values()};
  zetaopt::Answer derivatives{.derivatives = zetaopt::Derivatives()};

  // The first failure to describe the problem, which zetaopt_open repeats.
  absl::Status description_error;
  // The last failure to open or to tell, which zetaopt_ask repeats. Without it, a loop that ignored
  // a refused answer would run the same simulation for ever.
  absl::Status unheeded_error;
  std::string error;
};

namespace zetaopt::c {

// Keeps the text of a failure, and returns its zetaopt_code.
int Report(zetaopt_session& handle, const absl::Status& status) noexcept;

// Runs `absl::Status body()`, so that no exception gets out.
template <class Body>
absl::Status Contain(const Body& body) noexcept {
  try {
    return body();
  } catch (const std::exception& exception) {
    return absl::InternalError(exception.what());
  } catch (...) {
    return absl::InternalError("unknown exception");
  }
}

// The same for `body(handle)`, with a zetaopt_code as its result.
template <class Body>
int Guard(zetaopt_session* handle, const Body& body) noexcept {
  if (handle == nullptr) return ZETAOPT_ERROR_INVALID;
  return Report(*handle, Contain([&] { return body(*handle); }));
}

// InvalidArgument if `from` is null though elements are due.
template <class T>
absl::Status CopyIn(const char* name, const T* from, int64_t count, std::vector<T>& to) {
  if (count > 0 && from == nullptr) {
    return absl::InvalidArgumentError(std::string(name) + " is NULL");
  }
  to.assign(from, from + count);
  return absl::OkStatus();
}

}  // namespace zetaopt::c

#endif  // ZETAOPT_CLIENT_CPP_C_HANDLE_H_
