// Shares a pass over long vectors among threads. How the vectors are cut, and the order in which
// the parts are added, follow from their length alone, so no result depends on the threads.

#ifndef ZETAOPT_CORE_BASE_CREW_H_
#define ZETAOPT_CORE_BASE_CREW_H_

#include <array>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/base/block.h"
#include "core/base/huge_pages.h"

namespace zetaopt {

// For one caller at a time. The helpers start with the first long pass, and sleep between passes.
class Crew {
 public:
  // With a thread for each processor that this one may run on, up to as many as pay.
  Crew();
  // `threads` includes the caller's.
  explicit Crew(int threads) : unstarted_(threads - 1) {}
  ~Crew();

  // The `+=` of what `visit` returns for each Block of a vector of this length.
  template <typename Visit>
  auto Sum(Index length, const Visit& visit) {
    if (length < kShortestShared) return SumBlocks(length, visit);
    const Index blocks = Block::CountIn(length);
    const Index shares = std::min(blocks, kMostShares);
    std::array<decltype(visit(Block())), kMostShares> parts;
    ShareOut(shares, [&](Index k) {
      parts[k] = SumBlocks(length, k * blocks / shares, (k + 1) * blocks / shares, visit);
    });
    for (Index k = 1; k < shares; ++k) parts[0] += parts[k];
    return parts[0];
  }

  template <typename Visit>
  void ForEach(Index length, const Visit& visit) {
    Sum(length, [&](Block block) {
      visit(block);
      return 0;
    });
  }

  // `to = from`, for a Vector or a std::vector, and an expression that works entry by entry.
  template <typename Target, typename Source>
  void Assign(Target& to, const Source& from) {
    ResizeLong(to, from.size());
    Eigen::Map<Vector> all(to.data(), from.size());
    ForEach(from.size(), [&](Block block) {
      if constexpr (requires { from.data(); }) {
        // The C library's copy need not first read what it overwrites.
        std::copy_n(from.data() + block.begin, block.size, to.data() + block.begin);
      } else {
        block(all) = block(from);
      }
    });
  }

  template <typename Entries>
  double MaxNormOf(const Entries& entries) {
    return Sum(entries.size(), [&](Block block) { return Largest{MaxNorm(block(entries))}; }).value;
  }

 private:
  // A pass over shorter vectors is done before a helper has woken.
  static constexpr Index kShortestShared = 8 * kBlockSize;
  static constexpr Index kMostShares = 48;

  // Returns once `work` has run for each share.
  void ShareOut(Index shares, absl::FunctionRef<void(Index)> work);
  void StartHelpers();
  void Help();
  void WorkOnUnclaimed();
  void WaitUntil(absl::FunctionRef<bool()> is_ready);
  void WakeAll();

  int unstarted_;
  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable woken_;
  std::atomic<bool> is_ending_ = false;

  // The current pass. A thread reads the first three only once it has claimed a share.
  const absl::FunctionRef<void(Index)>* work_ = nullptr;
  Index shares_ = 0;
  bool is_backward_ = false;
  std::atomic<Index> unclaimed_ = 0;
  std::atomic<Index> unfinished_ = 0;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_CREW_H_
