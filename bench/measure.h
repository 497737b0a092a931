// What the benchmarks of speed and load share.

#ifndef ZETAOPT_BENCH_MEASURE_H_
#define ZETAOPT_BENCH_MEASURE_H_

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <string>
#include <vector>

#include "tests/support/server_process.h"

namespace zetaopt::bench {

// With a third as many constraints, 48,141.
inline constexpr int kPaperVariables = 144'423;
// The first evaluations fill the optimizer's memory, and are not timed.
inline constexpr int kWarmUp = 40;
inline constexpr int kTimed = 120;

template <typename Work>
double Milliseconds(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

inline double Quantile(std::vector<double> values, double share) {
  std::sort(values.begin(), values.end());
  return values.at(static_cast<size_t>(share * static_cast<double>(values.size() - 1)));
}

// The number on the line of `text` that starts with `label`.
inline double NumberAfter(const std::string& text, const std::string& label) {
  const size_t start = text.find("\n" + label);
  if (start == std::string::npos) throw std::runtime_error("there is no " + label);
  return std::stod(text.substr(start + 1 + label.size()));
}

// `field` is "VmRSS:" for now, or "VmHWM:" for the peak.
inline double Megabytes(test::ServerProcess& server, const std::string& field) {
  const std::string path = "/proc/" + std::to_string(server.process().pid()) + "/status";
  return NumberAfter(test::ReadFile(path), field) * 1024 / 1e6;
}

}  // namespace zetaopt::bench

#endif  // ZETAOPT_BENCH_MEASURE_H_
