// What the server asks of the operating system.

#ifndef ZETAOPT_SERVER_MAIN_HOST_H_
#define ZETAOPT_SERVER_MAIN_HOST_H_

#include <chrono>
#include <cstdint>

namespace zetaopt::server {

// The bytes of the machine or, if they are fewer, those that its control groups allow this process.
int64_t UsableMemory();

// Sets up signals, the allocator and the limit on open files. Call it before any thread starts.
void PrepareProcess();

// Hands freed memory back to the system.
void ReleaseFreeMemory();

// Whether SIGTERM or SIGINT came within `time`.
bool WaitForStopSignal(std::chrono::duration<double> time);

// Ends the process if it is still there after `time`, whatever its threads are waiting for. That
// loses no more than SIGKILL does: nothing that was acknowledged.
void ExitAfter(std::chrono::duration<double> time);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_MAIN_HOST_H_
