// Gives a data folder to one process.
//
// On a local disk, flock(2) does that. A network file system may have no locks, or locks that each
// machine keeps to itself. There the holder also makes a *claim*: a file that names it, and that it
// touches every second. A claim is void once its process has ended or, where that cannot be seen,
// once it has been untouched for a while. No two clocks are compared.

#ifndef ZETAOPT_SERVER_STORE_FOLDER_LOCK_H_
#define ZETAOPT_SERVER_STORE_FOLDER_LOCK_H_

#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "server/base/file.h"
#include "server/store/data_folder.h"
#include "server/store/sqlite_connection.h"

namespace zetaopt::server {

// How the folder's file system lets its database be used.
absl::StatusOr<SqliteSharing> FindSharing(const DataFolder& folder);

class FolderLock {
 public:
  // FailedPrecondition if another process has the folder.
  static absl::StatusOr<std::unique_ptr<FolderLock>> Take(const DataFolder& folder,
                                                          SqliteSharing sharing);
  FolderLock(const FolderLock&) = delete;
  ~FolderLock();

  // Call it before each write. A process that was suspended may find that another has the folder
  // now. It then ends on the spot, for even closing its database would damage the other's.
  absl::Status Confirm() const;

 private:
  FolderLock(DataFolder folder, File lock) : folder_(std::move(folder)), lock_(std::move(lock)) {}

  absl::Status Claim();
  void KeepClaim();

  const DataFolder folder_;
  File lock_;
  // The text of this process's claim; empty if it needs none.
  std::string claim_;

  std::mutex mutex_;
  std::condition_variable on_release_;
  bool released_ = false;
  std::thread keeper_;
};

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_STORE_FOLDER_LOCK_H_
