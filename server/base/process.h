#ifndef ZETAOPT_SERVER_BASE_PROCESS_H_
#define ZETAOPT_SERVER_BASE_PROCESS_H_

namespace zetaopt::server {

// Whether that process has ended, even if no one has reaped it yet.
bool HasEnded(int pid);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_BASE_PROCESS_H_
