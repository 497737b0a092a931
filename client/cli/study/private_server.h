#ifndef ZETAOPT_CLIENT_CLI_STUDY_PRIVATE_SERVER_H_
#define ZETAOPT_CLIENT_CLI_STUDY_PRIVATE_SERVER_H_

#include <sys/types.h>

#include <memory>
#include <optional>
#include <string>

#include "client/cli/study/file_lock.h"
#include "client/cli/study/results_folder.h"

namespace zetaopt::cli {

// The zetaopt-server of one results folder. The first command that needs it starts it and owns it;
// any other borrows it, and may find it gone at any time.
class PrivateServer {
 public:
  // `http` is where a server that has to be started serves its dashboard.
  static absl::StatusOr<std::unique_ptr<PrivateServer>> Reach(const ResultsFolder& folder,
                                                              const std::string& http);
  // Stops a server that is ours.
  ~PrivateServer();

  bool is_ours() const { return lock_.has_value(); }
  // HOST:PORT.
  const std::string& address() const { return address_; }

 private:
  explicit PrivateServer(ResultsFolder folder) : folder_(std::move(folder)) {}

  // Each returns whether the server is ready.
  absl::StatusOr<bool> Approach(const std::string& http);
  bool ReadReadyFile();

  absl::Status Start(const std::string& http);
  std::filesystem::path ready_file() const { return folder_.path() / ".server.json"; }

  ResultsFolder folder_;
  std::optional<FileLock> lock_;
  pid_t pid_ = 0;
  std::string address_;
};

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_STUDY_PRIVATE_SERVER_H_
