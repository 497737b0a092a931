#include "client/cli/study/file_lock.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <future>

#include "client/couplers/common/holder.h"
#include "client/couplers/common/receipt.h"
#include "client/couplers/common/supervisor.h"
#include "tests/cli/matchers.h"
#include "tests/support/files.h"

namespace zetaopt::test {
namespace {

// Its flock() does not reach us, as on NFS with nolock.
class HolderOnAnotherMachine : public testing::Test {
 protected:
  template <typename T>
  static void Store(const std::filesystem::path& path, const T& data) {
    WriteFile(path, {reinterpret_cast<const char*>(&data), sizeof data});
  }

  // Dates the last heartbeat back, so that the lease has only this much left.
  static void LeaveOfLease(const std::filesystem::path& path, std::chrono::seconds rest) {
    std::filesystem::last_write_time(
        path, std::filesystem::file_time_type::clock::now() - couplers::kLease + rest);
  }

  const couplers::Holder holder_ = {.host = {"node7"}, .boot = {"other"}, .pid = 1, .has_flock = 1};
  TempFolder folder_;
  const std::filesystem::path claim_ = folder_ / ".run.lock.0123";
};

TEST_F(HolderOnAnotherMachine, KeepsItsLockWhileItsHeartBeats) {
  Store(claim_, holder_);
  auto taken = std::async([&] { return cli::FileLock::Take(folder_ / ".run.lock").status(); });
  while (taken.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
    utimensat(AT_FDCWD, claim_.c_str(), nullptr, 0);
  const absl::Status refusal = taken.get();
  EXPECT_THAT(refusal, FailsWith("process 1 on node7"));
  EXPECT_TRUE(cli::FileLock::IsHeldElsewhere(refusal));
}

TEST_F(HolderOnAnotherMachine, LosesItsLockWhenItsLeaseEnds) {
  Store(claim_, holder_);
  LeaveOfLease(claim_, std::chrono::seconds(1));
  const absl::StatusOr<cli::FileLock> lock = cli::FileLock::Take(folder_ / ".run.lock");
  ASSERT_TRUE(lock.ok());
  EXPECT_FALSE(std::filesystem::exists(claim_));
  EXPECT_TRUE(lock->IsStillHeld());
  std::filesystem::remove_all(folder_.path());
  EXPECT_FALSE(lock->IsStillHeld());
}

TEST_F(HolderOnAnotherMachine, KeepsItsJobUntilThatEndsOrItsLeaseDoes) {
  const std::filesystem::path path = folder_ / ".solver.receipt";
  const auto is_free = [&] { return couplers::Receipt::Open(path).value().TryLock(); };
  Store(path, couplers::ReceiptData{.supervisor = holder_});
  EXPECT_FALSE(is_free());
  LeaveOfLease(path, std::chrono::seconds(-1));
  EXPECT_TRUE(is_free());
  Store(path, couplers::ReceiptData{.flushed = 1, .supervisor = holder_});
  EXPECT_TRUE(is_free());
}

}  // namespace

}  // namespace zetaopt::test
