#ifndef ZETAOPT_SERVER_STORE_BACKUP_H_
#define ZETAOPT_SERVER_STORE_BACKUP_H_

#include <filesystem>

#include "absl/status/status.h"

namespace zetaopt::server {

// Copies a data folder as it stood at one moment, on a local disk even while a server writes
// to it. `to` must be new or empty. It becomes a data folder in the last step, so a broken-off
// backup is none.
absl::Status BackUp(const std::filesystem::path& from, const std::filesystem::path& to);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_STORE_BACKUP_H_
