// Keeps an optimizer's steps under the server's control: one can be broken off, and its work space
// counts against the memory budget.

#ifndef ZETAOPT_SERVER_SESSIONS_STEP_CONTROL_H_
#define ZETAOPT_SERVER_SESSIONS_STEP_CONTROL_H_

#include <chrono>
#include <functional>
#include <optional>
#include <utility>

#include "server/sessions/memory_budget.h"
#include "zetaopt/optimizer.h"

namespace zetaopt::server {

// For the steps of one call.
class StepControl {
 public:
  // `is_unwanted` is asked a few times a second, once the steps have taken `grace`. The
  // session needs `other_bytes` beside the work space.
  StepControl(std::function<bool()> is_unwanted, std::chrono::milliseconds grace,
              MemoryBudget& budget, int64_t other_bytes)
      : is_unwanted_(std::move(is_unwanted)),
        grace_(grace),
        budget_(budget),
        other_bytes_(other_bytes) {}

  // Cancelled if the step was broken off, and an error of Reservation::Grow if it has no room.
  // After any error but InvalidArgument, `optimizer` must be discarded.
  absl::StatusOr<EvaluationRecord> Tell(Optimizer& optimizer, const Answer& answer);

 private:
  using Clock = std::chrono::steady_clock;

  bool ShouldBreakOff();

  const std::function<bool()> is_unwanted_;
  const std::chrono::milliseconds grace_;
  MemoryBudget& budget_;
  const int64_t other_bytes_;
  std::optional<Clock::time_point> next_check_;
};

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_SESSIONS_STEP_CONTROL_H_
