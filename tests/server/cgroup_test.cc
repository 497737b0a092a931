#include "server/base/cgroup.h"

#include <gtest/gtest.h>

#include "tests/support/files.h"

namespace zetaopt::test {
namespace {

// The folder stands for both a process's folder in /proc and the mount points that it names.
class CgroupTest : public ::testing::Test {
 protected:
  void Write(const std::string& file, const std::string& text) {
    create_directories((folder_ / file).parent_path());
    WriteFile(folder_ / file, text);
  }
  std::string MountLine(const std::string& root, const std::string& place,
                        const std::string& kind) {
    return "36 32 0:33 " + root + " " + (folder_ / place).string() + " rw shared:9 - " + kind +
           "\n";
  }
  std::optional<int64_t> Limit() { return server::CgroupMemoryLimit(folder_.path()); }

  TempFolder folder_;
};

TEST_F(CgroupTest, Version2TakesTheTightestOfTheOwnGroupAndThoseAbove) {
  Write("mountinfo", MountLine("/", "all\\040groups", "cgroup2 cgroup2 rw"));
  Write("cgroup", "0::/slurm/job_7/step_0\n");
  Write("all groups/slurm/job_7/step_0/memory.max", "max\n");
  Write("all groups/slurm/job_8/memory.max", "1000\n");
  EXPECT_EQ(Limit(), std::nullopt);
  Write("all groups/slurm/memory.max", "9000\n");
  Write("all groups/slurm/job_7/memory.max", "4000\n");
  EXPECT_EQ(Limit(), 4000);
}

TEST_F(CgroupTest, Version1FollowsTheMemoryControllerFromTheGroupThatIsMounted) {
  Write("mountinfo", MountLine("/", "cpu", "cgroup cgroup rw,cpu") +
                         MountLine("/docker/abc", "memory", "cgroup cgroup rw,memory"));
  Write("cgroup", "5:cpu:/other\n4:memory:/docker/abc/inner\n0::/\n");
  Write("cpu/memory.limit_in_bytes", "1000\n");
  Write("memory/memory.limit_in_bytes", "8000\n");
  Write("memory/inner/memory.limit_in_bytes", "9223372036854771712\n");
  EXPECT_EQ(Limit(), 8000);
  Write("memory/inner/memory.limit_in_bytes", "3000\n");
  EXPECT_EQ(Limit(), 3000);
}

}  // namespace
}  // namespace zetaopt::test
