// Deleting a session is how one makes room on a full disk, yet SQLite needs room to delete. So a
// running server holds some in a file, which it gives up for that.

#ifndef ZETAOPT_SERVER_STORE_SPARE_ROOM_H_
#define ZETAOPT_SERVER_STORE_SPARE_ROOM_H_

#include <filesystem>
#include <utility>

#include "absl/status/status.h"

namespace zetaopt::server {

class SpareRoom {
 public:
  explicit SpareRoom(std::filesystem::path file) : file_(std::move(file)) {}
  SpareRoom(const SpareRoom&) = delete;
  ~SpareRoom() { Release(); }

  // Takes the room if the disk can do without it.
  void Take() const;
  void Release() const;

 private:
  const std::filesystem::path file_;
};

// Whether the cause of an error is a full disk or an exceeded quota.
bool IsOutOfRoom(const absl::Status& error);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_STORE_SPARE_ROOM_H_
