// Passes over long vectors are shared among threads, which must leave no trace in a result.

#include <gtest/gtest.h>
#include <sched.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "core/base/crew.h"
#include "tests/server/support/valley.h"

namespace zetaopt {
namespace {

TEST(Crew, VisitsEachEntryOnce) {
  Crew crew(3);
  for (const Index length : {Index{0}, Index{1}, kBlockSize, 8 * kBlockSize + 1, Index{250'001}}) {
    std::vector<int> visits(length);
    // Passes alternate in direction.
    for (int pass = 0; pass < 2; ++pass) {
      crew.ForEach(length, [&](Block block) {
        for (Index j = 0; j < block.size; ++j) ++visits[block.begin + j];
      });
    }
    EXPECT_EQ(std::count(visits.begin(), visits.end(), 2), length);
  }
}

TEST(Crew, RoundsASumAlikeWithAnyNumberOfThreads) {
  constexpr Index kLength = 1000 * kBlockSize;
  const auto term = [](Block block) { return std::sin(block.begin) * (1 + block.begin); };
  const double alone = Crew(1).Sum(kLength, term);
  ASSERT_NE(alone, SumBlocks(kLength, term)) << "these terms must show the order of their sum";
  for (const int threads : {2, 3, 8}) {
    Crew crew(threads);
    for (int pass = 0; pass < 200; ++pass) ASSERT_EQ(crew.Sum(kLength, term), alone) << threads;
  }
}

TEST(Crew, WakesAHelperThatHasFallenAsleep) {
  Crew crew(2);
  const std::thread::id caller = std::this_thread::get_id();
  for (int pass = 0; pass < 3; ++pass) {
    std::atomic<bool> is_helped = false;
    // The caller's first share never ends unless the helper takes one.
    crew.ForEach(16 * kBlockSize, [&](Block) {
      if (std::this_thread::get_id() != caller) is_helped = true;
      while (!is_helped) std::this_thread::yield();
    });
    EXPECT_TRUE(is_helped);
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
}

TEST(Threads, DesignsAreTheSameOnOneProcessorAsOnAll) {
  cpu_set_t all;
  ASSERT_EQ(sched_getaffinity(0, sizeof all, &all), 0);
  if (CPU_COUNT(&all) < 2) GTEST_SKIP() << "there is only one processor";
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  for (const Method method : {Method::kAdaptive, Method::kFixed}) {
    // With enough constraints that their passes are shared too.
    Problem problem = test::Valley(100'003, 4);
    problem.options.method = method;
    if (method == Method::kFixed) problem.options.step = 0.1;
    const test::UnbrokenRun shared = test::RunInProcess(problem);
    ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
    const test::UnbrokenRun alone = test::RunInProcess(problem);
    ASSERT_EQ(sched_setaffinity(0, sizeof all, &all), 0);
    EXPECT_EQ(shared.result.evaluations, 4);
    EXPECT_TRUE(shared.requests == alone.requests);
    EXPECT_TRUE(shared.result == alone.result);
  }
}

}  // namespace
}  // namespace zetaopt
