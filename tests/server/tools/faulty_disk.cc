// A disk that can fill up or lose power, for LD_PRELOAD into a real server. It sits under SQLite
// and the log files alike. Files in the folder $FAULTY_DISK control it:
//
//   full   every write fails with ENOSPC
//   tight  the same, but only while the data folder has its file of spare room
//   broken every sync fails with EIO
//   cut    holds "SYNCS SEED": after that many syncs, the power goes during the next. Of all that
//          has not been synced, some sectors and lengths are kept, and the rest is lost.
//   lie    syncs do nothing. No program can cope with that, which shows that the test can fail.

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <optional>
#include <random>
#include <string>

namespace {

namespace fs = std::filesystem;

constexpr off_t kSectorBytes = 512;

class FaultyDisk {
 public:
  ssize_t Write(int descriptor, const void* data, size_t size, off_t position) {
    const std::lock_guard lock(mutex_);
    const fs::path path = PathOf(descriptor);
    // SQLite builds its shared-memory index anew after a crash.
    if (path.extension() != ".db-shm") {
      const bool is_tight = exists(control_ / "tight") && exists(path.parent_path() / "spare-room");
      if (is_tight || exists(control_ / "full")) {
        errno = ENOSPC;
        return -1;
      }
      Remember(path, position, position + static_cast<off_t>(size));
    }
    return syscall(SYS_pwrite64, descriptor, data, size, position);
  }

  // Nothing has to reach the real disk, which outlives the process.
  int Sync(int descriptor) {
    const std::lock_guard lock(mutex_);
    CountSync();
    if (exists(control_ / "broken")) {
      errno = EIO;
      return -1;
    }
    if (exists(control_ / "lie")) return 0;
    const fs::path path = PathOf(descriptor);
    unsynced_.erase(path);
    for (auto& [file, name_is_synced] : created_) name_is_synced |= file.parent_path() == path;
    return 0;
  }

  int Open(const char* path, int flags, mode_t mode) {
    const std::lock_guard lock(mutex_);
    const bool is_new = access(path, F_OK) != 0;
    const auto descriptor = static_cast<int>(syscall(SYS_openat, AT_FDCWD, path, flags, mode));
    if (descriptor >= 0 && is_new) created_[PathOf(descriptor)] = false;
    return descriptor;
  }

 private:
  // A file as it was at its last sync.
  struct Synced {
    uintmax_t size = 0;
    std::map<off_t, std::string> overwritten_sectors;
  };

  static fs::path PathOf(int descriptor) {
    return fs::read_symlink("/proc/self/fd/" + std::to_string(descriptor));
  }

  void Remember(const fs::path& path, off_t begin, off_t end) {
    Synced& synced = unsynced_.try_emplace(path, Synced{file_size(path)}).first->second;
    const int reader = static_cast<int>(syscall(SYS_openat, AT_FDCWD, path.c_str(), O_RDONLY));
    for (off_t sector = begin - begin % kSectorBytes; sector < end; sector += kSectorBytes) {
      std::string old(kSectorBytes, '\0');
      if (pread(reader, old.data(), old.size(), sector) < 0) std::abort();
      synced.overwritten_sectors.try_emplace(sector, std::move(old));
    }
    close(reader);
  }

  void CountSync() {
    if (!syncs_left_) {
      int syncs = 0;
      unsigned seed = 0;
      if (!(std::ifstream(control_ / "cut") >> syncs >> seed)) return;
      syncs_left_ = syncs;
      random_.seed(seed);
    }
    if (--*syncs_left_ < 0) LosePower();
  }

  void LosePower() {
    for (const auto& [path, synced] : unsynced_) {
      if (!exists(path)) continue;
      const uintmax_t size =
          random_() % 2 == 0 ? std::min(synced.size, file_size(path)) : file_size(path);
      const bool torn = random_() % 2 == 0;
      const auto file = syscall(SYS_openat, AT_FDCWD, path.c_str(), O_WRONLY);
      for (const auto& [sector, old] : synced.overwritten_sectors) {
        if (!torn || random_() % 2 == 0)
          syscall(SYS_pwrite64, file, old.data(), old.size(), sector);
      }
      resize_file(path, size);
    }
    for (const auto& [path, name_is_synced] : created_) {
      if (!name_is_synced) remove(path);
    }
    raise(SIGKILL);
  }

  const fs::path control_ = std::getenv("FAULTY_DISK");
  std::mutex mutex_;
  std::map<fs::path, Synced> unsynced_;
  std::map<fs::path, bool> created_;
  std::optional<int> syncs_left_;
  std::mt19937 random_;
};

FaultyDisk& Disk() {
  static auto* const disk = new FaultyDisk;
  return *disk;
}

}  // namespace

// Under other names in C++, since the C library declares these with attributes of its own.
extern "C" {
ssize_t FaultyWrite(int descriptor, const void* data, size_t size,
                    off_t position) __asm__("pwrite");
ssize_t FaultyWrite(int descriptor, const void* data, size_t size, off_t position) {
  return Disk().Write(descriptor, data, size, position);
}
int FaultySync(int descriptor) __asm__("fdatasync");
int FaultySync(int descriptor) { return Disk().Sync(descriptor); }
int FaultyOpen(const char* path, int flags, mode_t mode) __asm__("open");
int FaultyOpen(const char* path, int flags, mode_t mode) { return Disk().Open(path, flags, mode); }

[[gnu::alias("pwrite")]] decltype(FaultyWrite) FaultyWrite64 __asm__("pwrite64");
[[gnu::alias("fdatasync")]] decltype(FaultySync) FaultyFullSync __asm__("fsync");
[[gnu::alias("open")]] decltype(FaultyOpen) FaultyOpen64 __asm__("open64");
}
