#include "server/sessions/step_control.h"

#include "absl/strings/str_cat.h"

namespace zetaopt::server {
namespace {

// Each check reads the store.
constexpr std::chrono::milliseconds kCheckInterval{250};

}  // namespace

absl::StatusOr<EvaluationRecord> StepControl::Tell(Optimizer& optimizer, const Answer& answer) {
  Reservation work_space(budget_);
  absl::Status room;
  const auto may_use = [&](int64_t bytes) {
    room = budget_.CheckFits(other_bytes_ + bytes);
    if (room.ok()) room = work_space.GrowTo(bytes);
    return room.ok();
  };
  absl::StatusOr<EvaluationRecord> record = optimizer.Tell(
      answer, [this] { return ShouldBreakOff(); }, may_use);
  if (room.ok()) return record;
  return absl::Status(room.code(), absl::StrCat("no room for the next step: ", room.message()));
}

bool StepControl::ShouldBreakOff() {
  if (!next_check_) next_check_ = Clock::now() + grace_;
  if (Clock::now() < *next_check_) return false;
  const bool unwanted = is_unwanted_();
  next_check_ = Clock::now() + kCheckInterval;
  return unwanted;
}

}  // namespace zetaopt::server
