// examples/jib, with a real server and real CalculiX.

#include <cmath>
#include <sstream>

#include "tests/end_to_end/study_folder.h"
#include "tests/support/server_process.h"

namespace zetaopt::test {
namespace {

// Runs CalculiX anew on the deck in `from`, and returns its .dat file.
std::string SolveAfresh(const std::filesystem::path& from) {
  const TempFolder folder;
  std::filesystem::copy_file(from / "jib.inp", folder / "jib.inp");
  MustRun({"ccx", "jib"}, {.folder = folder.path()});
  return ReadFile(folder / "jib.dat");
}

// The largest magnitude in a column of the table under a heading. It shares no code with zetaopt.
double Largest(const std::string& dat, const std::string& heading, int column) {
  std::istringstream lines(dat.substr(dat.find("\n\n", dat.find(heading)) + 2));
  double largest = 0;
  for (std::string line; std::getline(lines, line) && !line.empty();) {
    std::istringstream cells(line);
    double value = 0;
    for (int i = 0; i < column; ++i) cells >> value;
    largest = std::max(largest, std::abs(value));
  }
  return largest;
}

TEST(JibExample, PassesItsCheck) {
  const TempFolder results;
  const Finished check = RunProgram({BuiltProgram("zetaopt"), "check",
                                     std::string(ZETAOPT_SOURCE_DIR) + "/examples/jib/study.toml",
                                     "--results", results.path()});
  EXPECT_EQ(check.status, 0) << check.out << check.err;
}

TEST(JibExample, AFreshSolveConfirmsThatItIsFeasibleAndLighter) {
  const ServerProcess server;
  const TempFolder results;
  const Finished run = RunProgram({BuiltProgram("zetaopt"), "run",
                                   std::string(ZETAOPT_SOURCE_DIR) + "/examples/jib/study.toml",
                                   "--server", server.address(), "--results", results.path()});
  ASSERT_EQ(run.status, 0) << run.out << run.err;

  const std::string start = SolveAfresh(results / "evaluations/0001");
  const std::string best = SolveAfresh(results / "best");
  EXPECT_LT(Largest(best, "total mass for", 1), 0.8 * Largest(start, "total mass for", 1));
  const double usage[] = {Largest(best, "set TIP", 4) / 14, Largest(best, "set TIP", 3) / 6,
                          Largest(best, "set INNER_FLANGES", 3) / 180,
                          Largest(best, "set OUTER_FLANGES", 3) / 180,
                          Largest(best, "set WEBS", 7) / 100};
  EXPECT_THAT(usage, testing::Each(testing::AllOf(testing::Gt(0), testing::Le(1))));
  // No steel is left to spare.
  EXPECT_THAT(usage, testing::Contains(testing::Gt(0.995)));
}

}  // namespace

}  // namespace zetaopt::test
