#include "server/base/cgroup.h"

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"

namespace zetaopt::server {
namespace {

bool ListsMemory(const std::string& controllers) {
  return absl::StrContains("," + controllers + ",", ",memory,");
}

// Each line of `cgroup` is ID:CONTROLLERS:GROUP. That of version 2 has no controllers.
std::optional<std::filesystem::path> OwnGroup(const std::filesystem::path& process,
                                              bool is_version_2) {
  std::ifstream lines(process / "cgroup");
  for (std::string line; std::getline(lines, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() == 3 && (is_version_2 ? fields[1].empty() : ListsMemory(fields[1]))) {
      return fields[2];
    }
  }
  return std::nullopt;
}

// mountinfo writes a space as \040.
std::filesystem::path Unescaped(const std::string& field) {
  std::string path;
  return absl::CUnescape(field, &path) ? path : field;
}

}  // namespace

// Each line of `mountinfo` is  ID PARENT DEVICE ROOT MOUNT_POINT ... - TYPE SOURCE OPTIONS,  where
// ROOT is the group that the mount point shows.
std::optional<int64_t> CgroupMemoryLimit(const std::filesystem::path& process) {
  std::optional<int64_t> tightest;
  std::ifstream lines(process / "mountinfo");
  for (std::string line; std::getline(lines, line);) {
    const std::pair<std::string, std::string> halves = absl::StrSplit(line, " - ");
    const std::vector<std::string> place = absl::StrSplit(halves.first, ' ');
    const std::vector<std::string> kind = absl::StrSplit(halves.second, ' ');
    if (place.size() < 5 || kind.size() < 3) continue;
    const bool is_version_2 = kind[0] == "cgroup2";
    if (!is_version_2 && !(kind[0] == "cgroup" && ListsMemory(kind[2]))) continue;

    const auto heed = [&](const std::filesystem::path& folder) {
      std::ifstream file(folder / (is_version_2 ? "memory.max" : "memory.limit_in_bytes"));
      // Without a limit, version 2 has "max" there, and version 1 a huge number.
      if (int64_t limit = 0; file >> limit) tightest = std::min(limit, tightest.value_or(limit));
    };
    std::filesystem::path folder = Unescaped(place[4]);
    heed(folder);
    const std::filesystem::path group = OwnGroup(process, is_version_2).value_or("/");
    for (const std::filesystem::path& name : group.lexically_relative(Unescaped(place[3]))) {
      if (name == "..") break;
      heed(folder /= name);
    }
  }
  return tightest;
}

}  // namespace zetaopt::server
