#include "server/store/spare_room.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <unistd.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "server/base/file.h"

namespace zetaopt::server {

void SpareRoom::Take() const {
  // Twice the write-ahead log at a checkpoint: the database may have to grow by all that is in it.
  constexpr uintmax_t kMostBytes = 8 << 20;
  constexpr uintmax_t kLeastDiskToSpare = 16;
  std::error_code error;
  const std::filesystem::space_info disk = space(file_.parent_path(), error);
  const uintmax_t bytes = std::min(kMostBytes, disk.capacity / kLeastDiskToSpare);
  if (error || disk.available < bytes) return;
  absl::StatusOr<File> file = File::Open(file_, O_WRONLY | O_CREAT);
  if (file.ok() && !file->Allocate(static_cast<int64_t>(bytes)).ok()) Release();
}

void SpareRoom::Release() const { unlink(file_.c_str()); }

bool IsOutOfRoom(const absl::Status& error) {
  const auto names = [&](const std::string& cause) {
    return absl::StrContains(error.message(), cause);
  };
  return names(sqlite3_errstr(SQLITE_FULL)) || names(std::generic_category().message(ENOSPC)) ||
         names(std::generic_category().message(EDQUOT));
}

}  // namespace zetaopt::server
