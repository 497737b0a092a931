#include "client/couplers/common/supervisor.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstddef>
#include <thread>
#include <tuple>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "client/couplers/common/disk.h"

namespace zetaopt::couplers {
namespace {

constexpr int kPollMilliseconds = 50;
// Between SIGTERM and SIGKILL, for a solver to return its licence or cancel its queued job.
constexpr double kGraceSeconds = 3;
constexpr int kCannotExecute = 126;

using BootId = std::array<char, 36>;

BootId CurrentBoot() {
  BootId boot = {};
  ReadBytes("/proc/sys/kernel/random/boot_id").value_or("").copy(boot.data(), boot.size());
  return boot;
}

// The content of a receipt.
struct ReceiptData {
  char fingerprint[32] = {};
  // Of the machine's boot in which the job ran.
  BootId boot = {};
  Ending ending;
  // Whether the outputs are safely on disk. Until then, the ending holds only for that boot.
  int32_t flushed = 0;
  int32_t process_group = 0;
  int32_t stop_requested = 0;
};

ReceiptData ReadReceipt(int file) {
  ReceiptData data;
  return pread(file, &data, sizeof data, 0) == sizeof data ? data : ReceiptData();
}

// Fields are written one by one, since the supervisor and its caller both write. They overwrite
// what Reset() wrote, so a full disk cannot refuse them.
template <typename T>
void WriteReceiptField(int file, size_t offset, const T& value) {
  std::ignore = pwrite(file, &value, sizeof value, offset);
}

void RequestStop(int file) {
  WriteReceiptField<int32_t>(file, offsetof(ReceiptData, stop_requested), 1);
}

// The supervisor is forked from a process with threads, so it only makes system calls, and
// allocates nothing.
class Supervisor {
 public:
  Supervisor(const Launch& launch, char* const* environment)
      : launch_(launch), environment_(environment) {}

  // `alive` is a pipe that closes with the supervisor.
  [[noreturn]] void Run(int receipt, int log, int alive) {
    Detach(receipt, log, alive);
    struct stat started = {};
    fstat(kReceipt, &started);
    solver_ = _Fork();
    if (solver_ == 0) BecomeSolver();
    if (solver_ < 0) _exit(1);
    setpgid(solver_, solver_);
    WriteReceiptField<int32_t>(kReceipt, offsetof(ReceiptData, process_group), solver_);

    Ending ending = AwaitSolver();
    const bool is_excused = launch_.ignore_exit_status && ending.kind == Ending::Kind::kExited &&
                            !ending.WasKilledFromOutside();
    if (ending.kind == Ending::Kind::kSucceeded || is_excused) {
      ending = CheckOutputs(started.st_mtim);
    } else {
      EndProcessGroup();
    }
    WriteReceiptField(kReceipt, offsetof(ReceiptData, ending), ending);
    FlushOutputs();
    WriteReceiptField<int32_t>(kReceipt, offsetof(ReceiptData, flushed), 1);
    fdatasync(kReceipt);
    _exit(0);
  }

 private:
  using Clock = std::chrono::steady_clock;

  static constexpr int kReceipt = 3;
  static constexpr int kAlive = 4;

  static double SecondsSince(Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
  }

  // Leaves the caller's terminal, and lets go of its sockets, pipes and locks.
  void Detach(int receipt, int log, int alive) {
    setsid();
    prctl(PR_SET_NAME, "supervisor");
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    sigfillset(&signals_);
    sigprocmask(SIG_SETMASK, &signals_, nullptr);
    int files[] = {open("/dev/null", O_RDONLY), log, log, receipt, alive};
    for (int& file : files) file = fcntl(file, F_DUPFD, kAlive + 1);
    for (int number = 0; number <= kAlive; ++number) dup2(files[number], number);
    closefrom(kAlive + 1);
    if (chdir(launch_.folder.c_str()) != 0) _exit(1);
  }

  [[noreturn]] void BecomeSolver() {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    closefrom(kReceipt);
    for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM}) signal(number, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &signals_, nullptr);
    execle("/bin/sh", "sh", "-c", launch_.command.c_str(), nullptr, environment_);
    _exit(kCannotExecute);
  }

  // Sleeps until a child ends, or for a moment. Returns whether the system asks us to stop.
  bool Nap() {
    const timespec moment = {.tv_sec = 0, .tv_nsec = kPollMilliseconds * 1'000'000L};
    const int number = sigtimedwait(&signals_, nullptr, &moment);
    return number == SIGTERM || number == SIGINT;
  }

  // Nobody can use the results once the folder is deleted.
  static bool Unwanted() {
    struct stat receipt = {};
    return ReadReceipt(kReceipt).stop_requested != 0 ||
           (fstat(kReceipt, &receipt) == 0 && receipt.st_nlink == 0);
  }

  Ending AwaitSolver() {
    const Clock::time_point start = Clock::now();
    for (bool stop = false;; stop = Nap() || Unwanted()) {
      int status = 0;
      while (const pid_t ended = waitpid(-1, &status, WNOHANG)) {
        if (ended < 0) return {};
        if (ended != solver_) continue;
        if (WIFSIGNALED(status)) return {Ending::Kind::kSignalled, WTERMSIG(status)};
        return {status == 0 ? Ending::Kind::kSucceeded : Ending::Kind::kExited,
                WEXITSTATUS(status)};
      }
      if (stop) return {};
      if (launch_.time_limit && SecondsSince(start) > *launch_.time_limit) {
        return {Ending::Kind::kTimedOut, static_cast<int32_t>(*launch_.time_limit)};
      }
    }
  }

  void EndProcessGroup() {
    for (const int number : {SIGTERM, SIGKILL}) {
      kill(-solver_, number);
      for (const auto start = Clock::now(); SecondsSince(start) < kGraceSeconds; Nap()) {
        while (waitpid(-1, nullptr, WNOHANG) > 0) continue;
        if (kill(-solver_, 0) != 0) return;
      }
    }
  }

  // Their age is judged by the receipt's, since a file server may have another clock than ours.
  Ending CheckOutputs(timespec started) const {
    for (int32_t i = 0; i < std::ssize(launch_.outputs); ++i) {
      struct stat output = {};
      if (stat(launch_.outputs[i].c_str(), &output) != 0) return {Ending::Kind::kMissingOutput, i};
      if (std::tie(output.st_mtim.tv_sec, output.st_mtim.tv_nsec) <
          std::tie(started.tv_sec, started.tv_nsec)) {
        return {Ending::Kind::kStaleOutput, i};
      }
    }
    return {Ending::Kind::kSucceeded};
  }

  void FlushOutputs() const {
    const auto flush = [](const char* path) {
      const int file = open(path, O_RDONLY | O_NONBLOCK);
      fsync(file);
      close(file);
    };
    for (const std::filesystem::path& output : launch_.outputs) flush(output.c_str());
    flush(".");
  }

  const Launch& launch_;
  char* const* environment_;
  sigset_t signals_ = {};
  pid_t solver_ = 0;
};

}  // namespace

bool Ending::WasKilledFromOutside() const {
  // A shell exits with this plus the number of the signal that ended its command.
  constexpr int kShellSignalBase = 128;
  if (kind != Kind::kExited && kind != Kind::kSignalled) return false;
  const int number = kind == Kind::kExited ? code - kShellSignalBase : code;
  return number == SIGKILL || number == SIGTERM || number == SIGINT || number == SIGHUP;
}

Receipt::Receipt(std::filesystem::path path, int file) : path_(std::move(path)), file_(file) {}

Receipt::Receipt(Receipt&& other) noexcept
    : path_(std::move(other.path_)), file_(std::exchange(other.file_, -1)) {}

Receipt::~Receipt() {
  if (file_ >= 0) close(file_);
}

absl::StatusOr<Receipt> Receipt::Open(const std::filesystem::path& path) {
  const int file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (file < 0) return DiskError("write", path, errno);
  return Receipt(path, file);
}

// Some cluster file systems have no locks; there, a job counts as not running.
bool Receipt::TryLock() { return flock(file_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

void Receipt::Lock(const std::function<bool()>& should_stop) {
  while (!TryLock()) {
    if (should_stop()) RequestStop(file_);
    std::this_thread::sleep_for(std::chrono::milliseconds(kPollMilliseconds));
  }
}

std::string Receipt::fingerprint() const {
  const ReceiptData data = ReadReceipt(file_);
  return {data.fingerprint, sizeof data.fingerprint};
}

Ending Receipt::ending() const {
  const ReceiptData data = ReadReceipt(file_);
  return data.flushed != 0 || data.boot == CurrentBoot() ? data.ending : Ending();
}

absl::Status Receipt::Reset(const std::string& fingerprint) {
  ReceiptData data = {.boot = CurrentBoot()};
  fingerprint.copy(data.fingerprint, sizeof data.fingerprint);
  if (pwrite(file_, &data, sizeof data, 0) != sizeof data) return DiskError("write", path_, errno);
  return absl::OkStatus();
}

absl::Status Receipt::Run(const Launch& launch, const std::function<bool()>& should_stop) {
  std::vector<char*> environment;
  environment.reserve(launch.environment.size() + 1);
  for (const std::string& entry : launch.environment)
    environment.push_back(const_cast<char*>(entry.c_str()));
  environment.push_back(nullptr);

  const int log =
      open(launch.log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC, 0666);
  if (log < 0) return DiskError("write", launch.log, errno);
  const absl::Cleanup log_closer = [log] { close(log); };
  int alive[2];
  if (pipe2(alive, O_CLOEXEC) != 0) return DiskError("start the solver in", launch.folder, errno);
  const absl::Cleanup pipe_closer = [&] { close(alive[0]); };

  // Unlike fork(), this runs none of the handlers with which gRPC would restart its threads.
  const pid_t supervisor = _Fork();
  if (supervisor == 0) Supervisor(launch, environment.data()).Run(file_, log, alive[1]);
  const int fork_error = errno;
  close(alive[1]);
  if (supervisor < 0) return DiskError("start the solver in", launch.folder, fork_error);

  pollfd closed = {.fd = alive[0], .events = POLLIN};
  while (poll(&closed, 1, kPollMilliseconds) <= 0) {
    if (should_stop()) RequestStop(file_);
  }
  int status = 0;
  while (waitpid(supervisor, &status, 0) < 0 && errno == EINTR) continue;
  // A supervisor that was killed could not end its solver's children.
  if (const pid_t group = ReadReceipt(file_).process_group; WIFSIGNALED(status) && group > 1) {
    kill(-group, SIGKILL);
  }
  return absl::OkStatus();
}

}  // namespace zetaopt::couplers
