// A solver runs under a supervisor: a small process that outlives a killed `zetaopt`, enforces the
// time limit, and writes down how the solver ended. All that passes between the two is in the
// job's receipt, a file that is locked for as long as the supervisor lives. So a later `zetaopt`
// can wait for, or stop, a solver that an earlier one started.

#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_SUPERVISOR_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_SUPERVISOR_H_

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace zetaopt::couplers {

struct Ending {
  enum class Kind : int32_t {
    kNone,           // Not started, still running, or stopped on request.
    kSucceeded,      // With all its outputs.
    kExited,         // `code` is the exit status.
    kSignalled,      // `code` is the signal.
    kTimedOut,       // `code` is the limit, in whole seconds.
    kMissingOutput,  // `code` is the output's index.
    kStaleOutput,    // Likewise, of one that is older than the job.
  };
  Kind kind = Kind::kNone;
  int32_t code = 0;

  // By a signal that a person, a scheduler or the kernel sends, and so not by the design's fault.
  bool WasKilledFromOutside() const;
};

struct Launch {
  // For /bin/sh.
  std::string command;
  // Each as NAME=VALUE.
  std::vector<std::string> environment;
  std::filesystem::path folder;
  std::filesystem::path log;
  std::vector<std::filesystem::path> outputs;
  std::optional<double> time_limit;
  bool ignore_exit_status = false;
};

class Receipt {
 public:
  // Makes the file if there is none.
  static absl::StatusOr<Receipt> Open(const std::filesystem::path& path);

  Receipt(Receipt&& other) noexcept;
  ~Receipt();

  // Fails while a supervisor lives. The lock is held until the Receipt goes.
  bool TryLock();
  // Waits for the lock. The supervisor is told to end its solver once `should_stop` says so.
  void Lock(const std::function<bool()>& should_stop);

  // Of the job that was last started.
  std::string fingerprint() const;
  Ending ending() const;

  // These need the lock. Reset() says which job comes next, and Run() returns once that has ended.
  absl::Status Reset(const std::string& fingerprint);
  absl::Status Run(const Launch& launch, const std::function<bool()>& should_stop);

 private:
  Receipt(std::filesystem::path path, int file);

  std::filesystem::path path_;
  int file_;
};

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_SUPERVISOR_H_
