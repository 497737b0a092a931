#include "client/couplers/files/solver_inputs.h"

#include "client/couplers/common/status.h"
#include "tests/cli/matchers.h"
#include "tests/support/files.h"

namespace zetaopt::test {
namespace {

// The names of the files that a study with these [solver] keys gives its solver.
absl::StatusOr<std::vector<std::string>> InputsOf(const std::string& keys) {
  const TempFolder root;
  const std::filesystem::path folder = root / "run [1]";
  for (const char* name : {"s.toml", "s.results/history.csv", "a.in", "b.in", "odd[1].txt",
                           "data/k.txt", "data/.hidden", "data/deep/m.txt"}) {
    std::filesystem::create_directories((folder / name).parent_path());
    WriteFile(folder / name, "text");
  }
  ASSIGN_OR_RETURN(
      const couplers::StudyTable study,
      couplers::StudyTable::Parse("[solver]\ncommand = 'true'\n" + keys, folder / "s.toml"));
  couplers::SolverInputs inputs(study);
  RETURN_IF_ERROR(study.Check());
  RETURN_IF_ERROR(inputs.Load({}));
  ASSIGN_OR_RETURN(const couplers::Job job, inputs.MakeJob({}));
  std::vector<std::string> names;
  names.reserve(job.inputs.size());
  for (const couplers::InputFile& input : job.inputs) names.push_back(input.path);
  return names;
}

TEST(SolverInputs, Wildcards) {
  using testing::ElementsAre;
  EXPECT_THAT(InputsOf("files = ['data/*']"), Gives(ElementsAre("deep/m.txt", "k.txt")));
  EXPECT_THAT(InputsOf("files = ['odd[1].txt', 'data/.*']"),
              Gives(ElementsAre("odd[1].txt", ".hidden")));
  EXPECT_THAT(InputsOf("templates = 'b.in'\nfiles = '?.in'"), Gives(ElementsAre("b.in", "a.in")));
  EXPECT_THAT(InputsOf("files = '[as].*'"), Gives(ElementsAre("a.in")));
  EXPECT_THAT(InputsOf("files = '*.dat'"),
              FailsWith("s.toml:3: 'files' names '*.dat', which matches no file"));
}

}  // namespace

}  // namespace zetaopt::test
