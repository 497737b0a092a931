// What an optimizer allocates and holds. The linker sends the core's calls of malloc and new here.

#include <gtest/gtest.h>
#include <malloc.h>

#include <atomic>
#include <numeric>

#include "examples/sphere/sphere.h"
#include "tests/core/problems/test_problem.h"
#include "tests/server/support/valley.h"

namespace {
std::atomic<size_t> allocated_bytes = 0;
}  // namespace

extern "C" {
void* __real_malloc(size_t size);
void* __wrap_malloc(size_t size) {
  allocated_bytes += size;
  return __real_malloc(size);
}
void* __real__Znwm(size_t size);
void* __wrap__Znwm(size_t size) {
  allocated_bytes += size;
  return __real__Znwm(size);
}
}

namespace zetaopt {
namespace {

TEST(Memory, AStepOfALargeProblemAllocatesNoArray) {
  // A rejected design's reason is text.
  constexpr size_t kFewWords = 256;
  for (const Method method : {Method::kAdaptive, Method::kFixed}) {
    Problem problem = test::Valley(40'000, 60);
    problem.options.method = method;
    if (method == Method::kFixed) problem.options.step = 0.1;
    Optimizer optimizer = Optimizer::Create(problem).value();
    size_t first_steps = 0;
    while (const Request* request = optimizer.Ask()) {
      const Answer answer = test::SimulateValley(*request);
      const bool is_settled = request->evaluation > 5;
      allocated_bytes = 0;
      optimizer.Tell(answer).value();
      const size_t bytes = allocated_bytes;
      if (!is_settled) first_steps += bytes;
      ASSERT_TRUE(!is_settled || bytes <= kFewWords) << bytes << " in " << request->evaluation;
    }
    EXPECT_GT(first_steps, problem.variables.start.size()) << "allocations must be seen";
    EXPECT_EQ(optimizer.result().evaluations, 60);
  }
}

int64_t HeapInUse() {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

template <typename Simulate>
void ExpectWithinEstimate(const Problem& problem, const Simulate& simulate, int most_excess = 10) {
  Problem own = problem;
  const int64_t before = HeapInUse();
  Optimizer optimizer = Optimizer::Create(std::move(own)).value();
  int64_t held = 0;
  while (const Request* request = optimizer.Ask()) {
    optimizer.Tell(simulate(*request)).value();
    held = std::max(held, HeapInUse() - before);
  }
  const int64_t estimate =
      Optimizer::EstimateMemory({.variables = std::ssize(problem.variables.start),
                                 .constraints = problem.constraints.count,
                                 .derivative_form = problem.derivative_form,
                                 .has_shape = problem.shape.has_value()});
  EXPECT_LE(held, estimate);
  EXPECT_GE(held, estimate / most_excess);
}

TEST(Memory, TheEstimateCoversALargeProblem) {
  ExpectWithinEstimate(test::Valley(40'000, 40), test::SimulateValley);
}

TEST(Memory, TheEstimateCoversAPreconditioner) {
  Problem sizes = test::Valley(40'000, 10);
  sizes.variables.lower.assign(40'000, 0.01);
  for (double& x : sizes.variables.start) x = 0.02 + std::abs(x);
  ExpectWithinEstimate(sizes, test::SimulateValley);
}

TEST(Memory, TheEstimateCoversTheHessiansOfASmallProblem) {
  constexpr int kVariables = 60;
  constexpr int kConstraints = 20;
  const testing::TestProblem dense = testing::FromFormulas(
      [](const std::vector<testing::Complex>& x) {
        std::vector<testing::Complex> responses(kConstraints + 1, -1.0);
        for (int j = 0; j < kVariables; ++j) {
          responses[0] += testing::Power(x[j] - 1.0, 4) * (1.0 + j);
          for (int i = 1; i <= kConstraints; ++i) {
            responses[i] += testing::Power(x[j], 4) * (1.0 + (i * j) % 7) / 50.0;
          }
        }
        return responses;
      },
      {.start = std::vector<double>(kVariables, 0.1)});
  ExpectWithinEstimate(dense.problem, [&](const Request& asked) { return dense.Simulate(asked); });
}

TEST(Memory, TheEstimateCoversTheHessiansOfASparseProblem) {
  constexpr int kVariables = 120;
  constexpr int kWidth = 40;
  const testing::TestProblem band = testing::FromFormulas(
      [](const std::vector<testing::Complex>& x) {
        std::vector<testing::Complex> responses(kVariables - kWidth + 1, -1.0);
        for (int j = 0; j < kVariables; ++j) responses[0] += testing::Power(x[j] - 1.0, 4);
        for (int i = 1; i < std::ssize(responses); ++i) {
          for (int j = i; j < i + kWidth; ++j) responses[i] += testing::Power(x[j], 4) / 10.0;
        }
        return responses;
      },
      {.start = std::vector<double>(kVariables, 0.1)});
  Problem problem = band.problem;
  problem.options.max_evaluations = 12;
  ExpectWithinEstimate(
      problem, [&](const Request& asked) { return band.Simulate(asked); }, 30);
}

TEST(Memory, TheEstimateCoversAShape) {
  for (const Filter filter : {Filter::kGaussian, Filter::kHelmholtz}) {
    Problem problem = sphere::MakeProblem(3000);
    problem.shape->filter = filter;
    problem.options.max_evaluations = 10;
    ExpectWithinEstimate(problem, [&](const Request& request) {
      return sphere::Simulate(problem.shape->triangles, request);
    });
  }
}

}  // namespace
}  // namespace zetaopt
