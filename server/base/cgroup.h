#ifndef ZETAOPT_SERVER_BASE_CGROUP_H_
#define ZETAOPT_SERVER_BASE_CGROUP_H_

#include <cstdint>
#include <filesystem>
#include <optional>

namespace zetaopt::server {

// The tightest limit on memory, in bytes, of a process's control group and of those above it, in
// version 1 or 2. Containers, systemd and Slurm all set theirs so. `process` is its folder in
// /proc.
std::optional<int64_t> CgroupMemoryLimit(const std::filesystem::path& process = "/proc/self");

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_BASE_CGROUP_H_
