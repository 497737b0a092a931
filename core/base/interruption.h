// Lets the caller of a long step break it off, or refuse it memory. The step then runs quickly to
// its end, with results that mean nothing.

#ifndef ZETAOPT_CORE_BASE_INTERRUPTION_H_
#define ZETAOPT_CORE_BASE_INTERRUPTION_H_

#include <cstdint>
#include <functional>
#include <utility>

namespace zetaopt {

class Interruption {
 public:
  // See Optimizer::Tell(). Either may be null.
  void Watch(std::function<bool()> is_wanted, std::function<bool(int64_t)> may_use) {
    is_wanted_ = std::move(is_wanted);
    may_use_ = std::move(may_use);
  }

  // Asks the caller. Once true, it stays true.
  bool Poll() {
    has_come_ = has_come_ || (is_wanted_ && is_wanted_());
    return has_come_;
  }
  // Whether the step may go on, with a work space of so many bytes in all.
  bool Claim(int64_t bytes) {
    has_come_ = has_come_ || (may_use_ && !may_use_(bytes));
    return !has_come_;
  }
  bool has_come() const { return has_come_; }

 private:
  std::function<bool()> is_wanted_;
  std::function<bool(int64_t)> may_use_;
  bool has_come_ = false;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_INTERRUPTION_H_
