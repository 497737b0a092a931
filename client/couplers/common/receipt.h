// A job's receipt, as `zetaopt` uses it; see supervisor.h.

#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_RECEIPT_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_RECEIPT_H_

#include <filesystem>
#include <functional>
#include <optional>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "client/couplers/common/supervisor.h"

namespace zetaopt::couplers {

// What makes two jobs the same.
struct JobIdentity {
  // Fingerprints: of the command line, the inputs and the programs beside the study, and of the
  // scripts that the command names by any path.
  std::string job;
  std::string scripts;
};

class Receipt {
 public:
  // Of the entries of a folder.
  using Names = std::set<std::string>;

  // Makes the file if there is none.
  static absl::StatusOr<Receipt> Open(const std::filesystem::path& path);

  Receipt(Receipt&& other) noexcept;
  ~Receipt();

  // Fails while a supervisor lives.
  bool TryLock();
  // Waits until none does. The supervisor is told to end its solver once `should_stop` says so.
  void Lock(const std::function<bool()>& should_stop);

  // These are about the job that was last started.
  bool IsOf(const JobIdentity& identity) const;
  Ending ending() const;
  // What Reset() was given, if the receipt holds that.
  std::optional<Names> found_in_folder() const;

  // The rest needs the lock.

  // Ends what is left of the last job on this machine, as after its supervisor was killed.
  absl::Status EndProcesses() const;
  // Makes the last job count as unfinished.
  void Forget();
  // Says which job comes next, and what its folder held before any attempt at it.
  absl::Status Reset(const JobIdentity& identity, const Names& found_in_folder);
  // Returns once the job has ended.
  absl::Status Run(Launch launch, const std::function<bool()>& should_stop);

 private:
  Receipt(std::filesystem::path path, int file);
  void RequestStop();

  std::filesystem::path path_;
  int file_;
  Flock flock_ = Flock::kUnsupported;
};

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_RECEIPT_H_
