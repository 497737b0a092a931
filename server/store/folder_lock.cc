#include "server/store/folder_lock.h"

#include <fcntl.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <chrono>
#include <optional>
#include <sstream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "proto/wire/status_macros.h"
#include "server/base/log.h"
#include "server/base/process.h"

namespace zetaopt::server {
namespace {

using LockClock = std::chrono::steady_clock;

// A server that was just told to stop needs a moment to let go.
constexpr std::chrono::seconds kHandOver{3};
constexpr std::chrono::milliseconds kLockPoll{20};
constexpr std::chrono::seconds kTouchInterval{1};
// Long enough for a busy file server, and short enough to wait out when a job starts.
constexpr std::chrono::seconds kVoidAfter{15};

struct Claimant {
  std::string host;
  int pid = 0;
  // Where `pid` has its meaning: a boot of one machine, and a namespace in it.
  std::string system;

  static Claimant Self() {
    utsname names{};
    uname(&names);
    std::error_code error;
    const std::string boot = ReadWholeFile("/proc/sys/kernel/random/boot_id").value_or("");
    return {names.nodename, getpid(),
            absl::StrCat(absl::StripAsciiWhitespace(boot), "/",
                         std::filesystem::read_symlink("/proc/self/ns/pid", error).string())};
  }
  static Claimant Parse(const std::string& text) {
    Claimant claimant;
    std::istringstream(text) >> claimant.host >> claimant.pid >> claimant.system;
    return claimant;
  }
  std::string ToString() const { return absl::StrCat(host, " ", pid, " ", system, "\n"); }

  bool HasEndedBeside(const Claimant& self) const {
    return host == self.host && system == self.system && pid > 0 && HasEnded(pid);
  }
};

struct SeenClaim {
  std::string text;
  int64_t touched = 0;

  bool operator==(const SeenClaim&) const = default;
};

// Unset if there is none. The file is opened anew, which makes NFS ask its server.
absl::StatusOr<std::optional<SeenClaim>> ReadClaim(const std::filesystem::path& path) {
  constexpr int64_t kLongestClaim = 1024;
  const absl::StatusOr<File> file = File::Open(path, O_RDONLY);
  std::error_code error;
  if (!file.ok() && !exists(path, error) && !error) return std::nullopt;
  RETURN_IF_ERROR(file.status());
  SeenClaim claim;
  ASSIGN_OR_RETURN(claim.text, file->Read(0, kLongestClaim));
  ASSIGN_OR_RETURN(claim.touched, file->ChangeTime());
  return claim;
}

// AlreadyExists if there is one.
absl::Status WriteClaim(const std::filesystem::path& path, const std::string& text) {
  ASSIGN_OR_RETURN(File file, File::Open(path, O_WRONLY | O_CREAT | O_EXCL));
  absl::Status status = file.Write(0, text);
  if (status.ok()) status = file.Sync();
  if (!status.ok()) unlink(path.c_str());
  return status;
}

absl::Status InUse(const DataFolder& folder, const std::string& details = "") {
  return absl::FailedPreconditionError(absl::StrCat(folder.root.string(),
                                                    " is in use by another zetaopt-server", details,
                                                    "; replicas need a PostgreSQL --store"));
}

}  // namespace

absl::StatusOr<SqliteSharing> FindSharing(const DataFolder& folder) {
  // Not the server's lock, which NFS would release when this file is closed.
  ASSIGN_OR_RETURN(File probe, File::Open(folder.backup_lock(), O_RDWR | O_CREAT));
  if (!probe.HasRecordLocks()) return SqliteSharing::kAloneWithoutLocks;
  const bool is_plain =
      !IsOnNetwork(folder.root) && !absl::IsUnimplemented(probe.Lock(/*wait=*/false));
  return is_plain ? SqliteSharing::kShared : SqliteSharing::kAlone;
}

absl::StatusOr<std::unique_ptr<FolderLock>> FolderLock::Take(const DataFolder& folder,
                                                             SqliteSharing sharing) {
  const LockClock::time_point deadline = LockClock::now() + kHandOver;
  ASSIGN_OR_RETURN(File file, File::Open(folder.server_lock(), O_RDWR | O_CREAT));
  absl::Status locked;
  while (absl::IsAborted(locked = file.Lock(/*wait=*/false))) {
    if (LockClock::now() > deadline) return InUse(folder);
    std::this_thread::sleep_for(kLockPoll);
  }
  const bool needs_claim = sharing != SqliteSharing::kShared;
  if (!needs_claim || !absl::IsUnimplemented(locked)) RETURN_IF_ERROR(locked);
  std::unique_ptr<FolderLock> lock(new FolderLock(folder, std::move(file)));
  if (needs_claim) RETURN_IF_ERROR(lock->Claim());
  return lock;
}

FolderLock::~FolderLock() {
  if (!keeper_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    released_ = true;
  }
  on_release_.notify_one();
  keeper_.join();
  if (Confirm().ok()) unlink(folder_.server_claim().c_str());
}

absl::Status FolderLock::Claim() {
  const std::filesystem::path path = folder_.server_claim();
  const Claimant self = Claimant::Self();
  const LockClock::time_point start = LockClock::now();
  std::optional<SeenClaim> first_seen;
  absl::Status written;
  while (absl::IsAlreadyExists(written = WriteClaim(path, self.ToString()))) {
    ASSIGN_OR_RETURN(const std::optional<SeenClaim> seen, ReadClaim(path));
    if (!first_seen) first_seen = seen;
    const Claimant holder = Claimant::Parse(seen ? seen->text : "");
    const LockClock::duration waited = LockClock::now() - start;
    if (holder.HasEndedBeside(self) || (seen && seen == first_seen && waited > kVoidAfter)) {
      if (unlink(path.c_str()) != 0 && errno != ENOENT) return FileError("remove", path, errno);
    } else if (seen != first_seen && waited > kHandOver) {
      return InUse(folder_, absl::StrCat(", process ", holder.pid, " on ", holder.host));
    } else {
      std::this_thread::sleep_for(kLockPoll);
    }
  }
  RETURN_IF_ERROR(written);
  claim_ = self.ToString();
  keeper_ = std::thread([this] { KeepClaim(); });
  return absl::OkStatus();
}

void FolderLock::KeepClaim() {
  std::unique_lock lock(mutex_);
  while (!on_release_.wait_for(lock, kTouchInterval, [this] { return released_; })) {
    if (!Confirm().ok()) continue;
    absl::StatusOr<File> file = File::Open(folder_.server_claim(), O_WRONLY);
    if (file.ok()) file->Touch().IgnoreError();
  }
}

absl::Status FolderLock::Confirm() const {
  if (claim_.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const std::optional<SeenClaim> seen, ReadClaim(folder_.server_claim()));
  if (seen && seen->text == claim_) return absl::OkStatus();
  Log(LogLevel::kError, "another server has taken the data folder",
      {{"data", folder_.root.string()}});
  _exit(1);
}

}  // namespace zetaopt::server
