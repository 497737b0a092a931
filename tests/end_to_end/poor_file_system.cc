// For LD_PRELOAD: a file system without flock(), as Lustre is when mounted with noflock. Its
// fsync() fails for a file whose path ends with $UNSYNCABLE.

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <string_view>

extern "C" int flock(int /*file*/, int /*operation*/) {
  errno = ENOSYS;
  return -1;
}

extern "C" int fsync(int fd) {
  std::array<char, 32> link = {};
  std::array<char, 4096> path = {};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", fd);
  const char* ending = std::getenv("UNSYNCABLE");
  if (ending != nullptr && readlink(link.data(), path.data(), path.size() - 1) > 0 &&
      std::string_view(path.data()).ends_with(ending)) {
    errno = EIO;
    return -1;
  }
  return static_cast<int>(syscall(SYS_fsync, fd));
}
