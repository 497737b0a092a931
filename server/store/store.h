// Where sessions are kept. A store knows rows and bytes, and nothing of what they mean.

#ifndef ZETAOPT_SERVER_STORE_STORE_H_
#define ZETAOPT_SERVER_STORE_STORE_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace zetaopt::server {

struct SessionRow {
  // Hexadecimal digits.
  std::string uid;
  // UTF-8 without zero bytes. The pair is unique.
  std::string name;
  std::string owner;
  // Counts the session's changes from 1.
  int64_t revision = 0;
  // Unset if it is damaged.
  std::optional<std::string> state;
};

// A line of a session's history.
struct RecordRow {
  int64_t number = 0;
  std::string bytes;
};

struct BlobKey {
  int64_t kind = 0;
  int64_t number = 0;
};

using ByteSink = std::function<void(std::string_view)>;

// Bytes of any size. One key always stands for the same bytes, though in several segments.
struct Blob {
  BlobKey key;
  // The blobs of a segment are dropped together.
  int64_t segment = 0;
  // Hands over the bytes in pieces, so that they never have to be whole in memory.
  std::function<void(const ByteSink&)> write;
};

// All of it is stored, or none.
struct Change {
  SessionRow session;
  // Replaces the one of that number.
  std::optional<RecordRow> record;
  std::vector<Blob> blobs;
  std::optional<int64_t> drop_segment;
  // These go from every segment before `blobs` are added, which frees their keys for other bytes.
  std::vector<BlobKey> drop_blobs;
};

// Selects sessions, in the order of the bytes of name and then owner.
struct SessionFilter {
  std::optional<std::string> name;
  std::optional<std::string> owner;
  // Only those that come after this pair.
  std::string after_name;
  std::string after_owner;
  int64_t limit = 1;
};

// Selects records, in the order of their numbers.
struct RecordFilter {
  int64_t after_number = 0;
  // Only those that a later revision of the session wrote.
  int64_t after_revision = 0;
  int64_t limit = 1;
};

// Thread-safe. Any call may fail as Unavailable, and a write that does may yet have been made
// whole. What fails its checksum is DataLoss. A write that succeeds survives a loss of power.
class Store {
 public:
  virtual ~Store() = default;

  virtual absl::StatusOr<std::vector<SessionRow>> Find(const SessionFilter& filter) = 0;
  virtual absl::StatusOr<int64_t> Count() = 0;
  virtual absl::StatusOr<std::vector<RecordRow>> Records(const std::string& uid,
                                                         const RecordFilter& filter) = 0;
  // NotFound if there is none.
  virtual absl::StatusOr<std::string> ReadBlob(const std::string& uid, BlobKey key) = 0;

  // Adds a session. Aborted if its name and owner are taken; ResourceExhausted if there are
  // `max_sessions` already.
  virtual absl::Status Insert(const Change& change, int64_t max_sessions) = 0;
  // Aborted unless the stored revision is the one before the change's. This is all the coordination
  // that replicas need. Within a process, one session's changes must come one at a time.
  virtual absl::Status Update(const Change& change) = 0;
  // Succeeds if there is no such session.
  virtual absl::Status Delete(const std::string& uid) = 0;
};

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_STORE_STORE_H_
