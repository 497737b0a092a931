#ifndef ZETAOPT_CLIENT_CLI_STUDY_FILE_LOCK_H_
#define ZETAOPT_CLIENT_CLI_STUDY_FILE_LOCK_H_

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace zetaopt::cli {

// A lock that ends with its holder, however that ends, and needs no flock(); see
// couplers/common/holder.h.
//
// A process that wants it puts a claim, PATH.TOKEN, beside the file, and then looks for other
// claims. Of two that do so at once, at least one sees the other and withdraws. No name is used
// twice, so anyone may remove the claim of a process that is gone.
class FileLock {
 public:
  // AlreadyExists, with the message "process PID on HOST", if another still holds it after `wait`.
  // A holder on another machine is watched until its heart beats or its lease ends, however long
  // `wait` is; `on_silence` is told its name if that takes a while.
  static absl::StatusOr<FileLock> Take(
      const std::filesystem::path& path, std::chrono::milliseconds wait = {},
      const std::function<void(const std::string&)>& on_silence = nullptr);

  // Whether the message of that error names another machine, which shares the file system.
  static bool IsHeldElsewhere(const absl::Status& refusal);

  // False once another process has taken it, as after this one was suspended for a whole lease.
  bool IsStillHeld() const;

  FileLock(FileLock&& other) noexcept;
  FileLock& operator=(FileLock&& other) noexcept;
  ~FileLock();

 private:
  class Claim;
  explicit FileLock(std::unique_ptr<Claim> claim);

  std::unique_ptr<Claim> claim_;
};

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_STUDY_FILE_LOCK_H_
