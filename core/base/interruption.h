// Lets the caller of a long step break it off. The step then runs quickly to its end, with
// results that mean nothing.

#ifndef ZETAOPT_CORE_BASE_INTERRUPTION_H_
#define ZETAOPT_CORE_BASE_INTERRUPTION_H_

#include <functional>

namespace zetaopt {

class Interruption {
 public:
  // `is_wanted` may be null. It must last until the next call.
  void Watch(const std::function<bool()>* is_wanted) { is_wanted_ = is_wanted; }

  // Asks the caller. Once true, it stays true.
  bool Poll() {
    has_come_ = has_come_ || (is_wanted_ != nullptr && *is_wanted_ && (*is_wanted_)());
    return has_come_;
  }
  bool has_come() const { return has_come_; }

 private:
  const std::function<bool()>* is_wanted_ = nullptr;
  bool has_come_ = false;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_INTERRUPTION_H_
