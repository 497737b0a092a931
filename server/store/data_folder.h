// The layout of a data folder.

#ifndef ZETAOPT_SERVER_STORE_DATA_FOLDER_H_
#define ZETAOPT_SERVER_STORE_DATA_FOLDER_H_

#include <cstdint>
#include <filesystem>
#include <string>

namespace zetaopt::server {

struct DataFolder {
  std::filesystem::path database() const { return root / "sessions.db"; }
  // Holds a log file for each segment that has large blobs.
  std::filesystem::path arrays() const { return root / "arrays"; }
  std::filesystem::path log(const std::string& uid, int64_t segment) const {
    return arrays() / (LogPrefix(uid) + std::to_string(segment) + ".log");
  }
  // Held by the one server of this folder.
  std::filesystem::path server_lock() const { return root / "server.lock"; }
  // Names that server, where locks cannot be trusted.
  std::filesystem::path server_claim() const { return root / "server.claim"; }
  // Holds room on the disk for a deletion.
  std::filesystem::path spare_room() const { return root / "spare-room"; }
  // Held by a backup. No log file is removed meanwhile.
  std::filesystem::path backup_lock() const { return root / "backup.lock"; }

  // How the names of a session's log files start.
  static std::string LogPrefix(const std::string& uid) { return uid + "-"; }

  std::filesystem::path root;
};

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_STORE_DATA_FOLDER_H_
