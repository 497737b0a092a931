#include "server/base/file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "proto/wire/status_macros.h"

namespace zetaopt::server {

absl::Status FileError(const char* action, const std::filesystem::path& path, int error) {
  return absl::UnavailableError(absl::StrCat("cannot ", action, " ", path.string(), ": ",
                                             std::generic_category().message(error)));
}

absl::StatusOr<File> File::Open(const std::filesystem::path& path, int flags) {
  const int descriptor = open(path.c_str(), flags | O_CLOEXEC, 0644);
  if (descriptor < 0 && errno == EEXIST) return absl::AlreadyExistsError(path.string() + " exists");
  if (descriptor < 0) return FileError("open", path, errno);
  return File(path, descriptor);
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::StatusOr<int64_t> File::Size() const {
  struct stat facts {};
  if (fstat(descriptor_, &facts) != 0) return FileError("measure", path_, errno);
  return facts.st_size;
}

absl::StatusOr<std::string> File::Read(int64_t position, int64_t size) const {
  std::string bytes(size, '\0');
  int64_t done = 0;
  while (done < size) {
    const ssize_t count = pread(descriptor_, &bytes[done], size - done, position + done);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return FileError("read", path_, errno);
    if (count == 0) break;
    done += count;
  }
  bytes.resize(done);
  return bytes;
}

absl::Status File::Write(int64_t position, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = pwrite(descriptor_, bytes.data(), bytes.size(), position);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return FileError("write", path_, errno);
    bytes.remove_prefix(count);
    position += count;
  }
  return absl::OkStatus();
}

absl::Status File::Truncate(int64_t size) {
  return ftruncate(descriptor_, size) == 0 ? absl::OkStatus() : FileError("shorten", path_, errno);
}

void File::StartSync() { sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE); }

absl::Status File::Sync() {
  if (fdatasync(descriptor_) == 0) return absl::OkStatus();
  const int cause = errno;
  // Some network file systems have nothing to sync for a folder, since its server keeps the names.
  std::error_code error;
  if (cause == EINVAL && is_directory(path_, error)) return absl::OkStatus();
  return FileError("sync", path_, cause);
}

absl::Status File::Lock(bool wait) {
  if (flock(descriptor_, wait ? LOCK_EX : LOCK_EX | LOCK_NB) == 0) return absl::OkStatus();
  if (errno == EWOULDBLOCK) return absl::AbortedError("locked");
  const bool has_no_locks =
      errno == ENOSYS || errno == EOPNOTSUPP || errno == ENOLCK || errno == EINVAL;
  const absl::Status fault = FileError("lock", path_, errno);
  return has_no_locks ? absl::UnimplementedError(fault.message()) : fault;
}

bool File::HasRecordLocks() const {
  struct flock range {};
  range.l_type = F_RDLCK;
  if (fcntl(descriptor_, F_SETLK, &range) != 0) return errno == EAGAIN || errno == EACCES;
  range.l_type = F_UNLCK;
  return fcntl(descriptor_, F_SETLK, &range) == 0;
}

absl::Status File::Allocate(int64_t size) {
  return fallocate(descriptor_, 0, 0, size) == 0 ? absl::OkStatus()
                                                 : FileError("grow", path_, errno);
}

absl::Status File::Touch() {
  return futimens(descriptor_, nullptr) == 0 ? absl::OkStatus() : FileError("touch", path_, errno);
}

absl::StatusOr<int64_t> File::ChangeTime() const {
  struct stat facts {};
  if (fstat(descriptor_, &facts) != 0) return FileError("measure", path_, errno);
  return absl::ToUnixNanos(absl::TimeFromTimespec(facts.st_mtim));
}

absl::Status SyncPath(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(File file, File::Open(path, O_RDONLY));
  return file.Sync();
}

absl::Status MakeFolder(const std::filesystem::path& path) {
  std::error_code error;
  if (is_directory(path, error)) return absl::OkStatus();
  const std::filesystem::path parent = path.has_parent_path() ? path.parent_path() : ".";
  if (parent != path) RETURN_IF_ERROR(MakeFolder(parent));
  if (mkdir(path.c_str(), S_IRWXU) != 0) {
    const int cause = errno;
    if (!is_directory(path, error)) return FileError("make the folder", path, cause);
  }
  return SyncPath(parent);
}

bool IsOnNetwork(const std::filesystem::path& path) {
  // The types that statfs(2) gives.
  constexpr std::array<uint32_t, 14> kNetworkTypes = {
      0x6969,      // NFS
      0x517b,      // SMB
      0xfe534d42,  // SMB2
      0xff534d42,  // CIFS
      0x0bd00bd0,  // Lustre
      0x47504653,  // GPFS
      0x19830326,  // BeeGFS
      0x00c36400,  // Ceph
      0xaad7aaea,  // PanFS
      0x5346414f,  // OpenAFS
      0x6b414653,  // The kernel's AFS
      0x01161970,  // GFS2
      0x7461636f,  // OCFS2
      0x65735546,  // FUSE: GlusterFS, sshfs and others
  };
  struct statfs facts {};
  return statfs(path.c_str(), &facts) == 0 && std::count(kNetworkTypes.begin(), kNetworkTypes.end(),
                                                         static_cast<uint32_t>(facts.f_type)) > 0;
}

absl::StatusOr<std::string> ReadWholeFile(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  std::string content;
  std::array<char, 4096> buffer;
  while (file.read(buffer.data(), buffer.size()) || file.gcount() > 0) {
    content.append(buffer.data(), file.gcount());
  }
  if (!file.eof()) return FileError("read", path, errno);
  return content;
}

absl::Status PublishFile(const std::filesystem::path& path, std::string_view content) {
  const std::filesystem::path draft = path.string() + ".new";
  ASSIGN_OR_RETURN(File file, File::Open(draft, O_WRONLY | O_CREAT | O_TRUNC));
  RETURN_IF_ERROR(file.Write(0, content));
  if (rename(draft.c_str(), path.c_str()) != 0) return FileError("write", path, errno);
  return absl::OkStatus();
}

}  // namespace zetaopt::server
