#include "server/store/backup.h"

#include <fcntl.h>

#include "proto/wire/status_macros.h"
#include "server/base/file.h"
#include "server/store/data_folder.h"
#include "server/store/folder_lock.h"
#include "server/store/sqlite_connection.h"

namespace zetaopt::server {
namespace {

// Logs only grow, so a later copy holds all that an earlier copy of the database points to.
absl::Status CopyLogs(const DataFolder& from, const DataFolder& to) {
  RETURN_IF_ERROR(MakeFolder(to.arrays()));
  std::error_code error;
  const std::filesystem::directory_iterator logs(from.arrays(), error);
  if (error) return FileError("read", from.arrays(), error.value());
  for (const std::filesystem::path& log : logs) {
    const std::filesystem::path copy = to.arrays() / log.filename();
    copy_file(log, copy, error);
    // The server removes a new log whose first write has failed.
    if (error == std::errc::no_such_file_or_directory) continue;
    if (error) return FileError("write", copy, error.value());
    RETURN_IF_ERROR(SyncPath(copy));
  }
  return SyncPath(to.arrays());
}

absl::StatusOr<std::unique_ptr<FolderLock>> KeepServersOut(const DataFolder& folder,
                                                           SqliteSharing sharing) {
  absl::StatusOr<std::unique_ptr<FolderLock>> lock = FolderLock::Take(folder, sharing);
  if (!absl::IsFailedPrecondition(lock.status())) return lock;
  return absl::FailedPreconditionError(
      folder.root.string() +
      " is on a network file system, or one without locks: stop its server to back it up");
}

}  // namespace

absl::Status BackUp(const std::filesystem::path& from, const std::filesystem::path& to) {
  const DataFolder source{from};
  const DataFolder target{to};
  std::error_code error;
  if (!exists(source.database(), error)) {
    return absl::NotFoundError(from.string() + " is not a data folder: it has no sessions.db");
  }
  RETURN_IF_ERROR(MakeFolder(to));
  if (!is_empty(to, error)) return absl::AlreadyExistsError(to.string() + " is not empty");

  ASSIGN_OR_RETURN(const SqliteSharing sharing, FindSharing(source));
  ASSIGN_OR_RETURN(File keep_logs, File::Open(source.backup_lock(), O_RDWR | O_CREAT));
  std::unique_ptr<FolderLock> keep_out;
  if (sharing == SqliteSharing::kShared) {
    RETURN_IF_ERROR(keep_logs.Lock(/*wait=*/true));
  } else {
    ASSIGN_OR_RETURN(keep_out, KeepServersOut(source, sharing));
  }
  const std::string draft = target.database().string() + ".partial";
  ASSIGN_OR_RETURN(const auto sql, ConnectToSqlite(source.database(), sharing));
  RETURN_IF_ERROR(sql->Execute("VACUUM INTO $1", {draft}));
  RETURN_IF_ERROR(SyncPath(draft));
  RETURN_IF_ERROR(CopyLogs(source, target));
  rename(draft, target.database(), error);
  if (error) return FileError("write", target.database(), error.value());
  return SyncPath(to);
}

}  // namespace zetaopt::server
