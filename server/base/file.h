// Files, with errors that give the path and the cause. A fault is Unavailable.

#ifndef ZETAOPT_SERVER_BASE_FILE_H_
#define ZETAOPT_SERVER_BASE_FILE_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"

namespace zetaopt::server {

class File {
 public:
  // `flags` as for open(2). AlreadyExists if they have O_EXCL and there is such a file.
  static absl::StatusOr<File> Open(const std::filesystem::path& path, int flags);

  File(File&& other) noexcept
      : path_(std::move(other.path_)), descriptor_(std::exchange(other.descriptor_, -1)) {}
  ~File();

  absl::StatusOr<int64_t> Size() const;
  // Returns less if the file ends sooner.
  absl::StatusOr<std::string> Read(int64_t position, int64_t size) const;
  absl::Status Write(int64_t position, std::string_view bytes);
  absl::Status Truncate(int64_t size);
  // Lets the disk start on what was written, so that Sync() has less to wait for.
  void StartSync();
  // Returns once what was written would survive a loss of power.
  absl::Status Sync();

  // Takes the file's lock, which ends with this object. Aborted if another has it and `wait` is
  // false; Unimplemented if the file system has no locks.
  absl::Status Lock(bool wait);
  // Whether the file system has the locks of fcntl(2), which SQLite uses.
  bool HasRecordLocks() const;

  // Takes room on the disk for the first `size` bytes.
  absl::Status Allocate(int64_t size);
  // Sets the time of the last change to now.
  absl::Status Touch();
  // That time, in nanoseconds.
  absl::StatusOr<int64_t> ChangeTime() const;

 private:
  File(std::filesystem::path path, int descriptor)
      : path_(std::move(path)), descriptor_(descriptor) {}

  std::filesystem::path path_;
  int descriptor_;
};

// Makes a file's content, or the names in a folder, survive a loss of power.
absl::Status SyncPath(const std::filesystem::path& path);

// Makes a folder, and those above it, durably. A new one is for its owner alone.
absl::Status MakeFolder(const std::filesystem::path& path);

// Whether `path` is on a file system that several machines may share.
bool IsOnNetwork(const std::filesystem::path& path);

// Also reads a pipe.
absl::StatusOr<std::string> ReadWholeFile(const std::filesystem::path& path);

// Writes a file so that it appears whole.
absl::Status PublishFile(const std::filesystem::path& path, std::string_view content);

// "cannot `action` `path`: " and the cause in `error`, a value of errno.
absl::Status FileError(const char* action, const std::filesystem::path& path, int error);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_BASE_FILE_H_
