#include "client/couplers/common/scripts.h"

#include <gmock/gmock.h>

#include "tests/support/files.h"

namespace zetaopt::test {
namespace {

class ScriptsOfCommand : public testing::Test {
 protected:
  ScriptsOfCommand() {
    WriteFile(root_ / "study/a.sh", "");
    WriteFile(root_ / "study/sub dir/b.py", "");
    WriteFile(root_ / "study/steps", "echo");
    WriteFile(root_ / "study/runs.log", "");
    WriteFile(root_ / "tools/driver", "#!/bin/sh");
    // On some file systems, all files are executable.
    std::filesystem::permissions(root_ / "study/runs.log", std::filesystem::perms::owner_all);
  }

  // Relative to the root, each with a ";" after it.
  std::string Found(const std::string& line) const {
    std::string found;
    for (const auto& [word, path] : couplers::FindScripts(line, root_ / "study"))
      found += path.lexically_relative(root_.path()).string() + ";";
    return found;
  }

  TempFolder root_;
};

TEST_F(ScriptsOfCommand, AreFoundByAnyPath) {
  for (const char* line :
       {"sh a.sh", "sh $ZETAOPT_STUDY_DIR/a.sh {{x}}", "sh \"${ZETAOPT_STUDY_DIR}\"/a.sh>out",
        "D=$ZETAOPT_STUDY_DIR/..; sh $D/study/a.sh", "run --script=./a.sh",
        "bash -c 'true && . $ZETAOPT_STUDY_DIR/a.sh'"}) {
    EXPECT_EQ(Found(line), "study/a.sh;") << line;
  }
  EXPECT_EQ(Found("srun -n 4 " + (root_ / "tools/driver").string()), "tools/driver;");
  EXPECT_EQ(Found("python3 sub\\ dir/b.py"), "study/sub dir/b.py;");
  EXPECT_EQ(Found("cd \"$ZETAOPT_STUDY_DIR/sub dir\" && python3 b.py"), "study/sub dir/b.py;");
  EXPECT_EQ(Found("/bin/sh -e $ZETAOPT_STUDY_DIR/steps"), "study/steps;");
}

TEST_F(ScriptsOfCommand, AreNeitherDataNorTheSystemsPrograms) {
  for (const char* line :
       {"/usr/bin/env solve | tee -a $ZETAOPT_STUDY_DIR/runs.log", "echo > a.sh; sh a.sh",
        "sh missing.sh", "", "sh '${", "sh $", "sh \\"}) {
    EXPECT_EQ(Found(line), "") << line;
  }
}

}  // namespace

}  // namespace zetaopt::test
