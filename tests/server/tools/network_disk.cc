// Makes every file system look like a cluster's, for LD_PRELOAD. $NETWORK_DISK says which:
//
//   nolock     NFS, with locks that other machines do not see: all of them succeed
//   noflock    Lustre, where all locks fail with ENOSYS

#include <fcntl.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <string_view>

namespace {

bool IsLustre() {
  const char* kind = std::getenv("NETWORK_DISK");
  return kind != nullptr && std::string_view(kind) == "noflock";
}

int PretendToLock() {
  errno = ENOSYS;
  return IsLustre() ? -1 : 0;
}

}  // namespace

// Under other names in C++, since the C library declares these with attributes of its own.
extern "C" {
int NetworkFlock(int descriptor, int operation) __asm__("flock");
int NetworkFlock(int /*descriptor*/, int /*operation*/) { return PretendToLock(); }

int NetworkFcntl(int descriptor, int command, ...) __asm__("fcntl");
int NetworkFcntl(int descriptor, int command, ...) {
  if (command == F_SETLK || command == F_SETLKW) return PretendToLock();
  va_list arguments;
  va_start(arguments, command);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  return static_cast<int>(syscall(SYS_fcntl, descriptor, command, argument));
}

int NetworkStatfs(const char* path, struct statfs* facts) __asm__("statfs");
int NetworkStatfs(const char* path, struct statfs* facts) {
  constexpr int kNfs = 0x6969;
  constexpr int kLustre = 0x0bd00bd0;
  const auto result = static_cast<int>(syscall(SYS_statfs, path, facts));
  facts->f_type = IsLustre() ? kLustre : kNfs;
  return result;
}

[[gnu::alias("fcntl")]] decltype(NetworkFcntl) NetworkFcntl64 __asm__("fcntl64");
}
