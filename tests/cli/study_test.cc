#include "client/cli/study/study.h"

#include <cmath>

#include "absl/strings/str_replace.h"
#include "tests/cli/matchers.h"
#include "tests/support/files.h"

namespace zetaopt::test {
namespace {

constexpr char kStudy[] = R"([solver]
command = "solve"
templates = ["model.in"]
[[variables]]
name = "x"
start = 1.5
upper = 150
[objective]
after = "f"
[[constraints]]
name = "g"
lower = 2
)";

class StudyFile : public testing::Test {
 protected:
  StudyFile() { WriteFile(folder_ / "model.in", "{{x}}\n"); }

  absl::StatusOr<cli::Study> Load(const std::string& text) {
    WriteFile(folder_ / "s.toml", text);
    return cli::LoadStudy({.target = folder_ / "s.toml"});
  }

  absl::StatusOr<cli::Study> Edited(const std::string& from, const std::string& to) {
    return Load(absl::StrReplaceAll(kStudy, {{from, to}}));
  }

  TempFolder folder_;
};

TEST_F(StudyFile, BuildsTheProblem) {
  const Problem expected = {.variables = {{1.5}, {-INFINITY}, {150}, {"x"}},
                            .constraints = {1, {2}, {INFINITY}, {"g"}}};
  EXPECT_EQ(Load(kStudy).value().coupler->problem(), expected);
  EXPECT_EQ(Edited("lower = 2", "").value().coupler->problem().constraints.upper[0], 0);
  EXPECT_EQ(Edited("lower", "equals").value().coupler->problem().constraints.upper[0], 2);
}

TEST_F(StudyFile, OtherSpellingsMeanTheSameModel) {
  const cli::Model clean = Load(kStudy).value().model;
  WriteFile(folder_ / "model.in", "\xEF\xBB\xBF{{x}}\r\n");
  for (const auto& [from, to] : {std::pair{"\n", "\r\n"},
                                 {"150", "1.5D+02"},
                                 {"150", "1.5+2"},
                                 {"150", "150."},
                                 {"1.5", ".15e1"},
                                 {"150", "150  # \xB5m, it's \"thin"},
                                 {"[solver]", "[solver]\njobs = 4"}}) {
    const absl::StatusOr<cli::Study> study = Edited(from, to);
    ASSERT_TRUE(study.ok()) << study.status();
    EXPECT_EQ(study->model, clean) << to;
  }
}

TEST_F(StudyFile, TextIsNotRespelt) {
  EXPECT_EQ(Edited("\"solve\"", R"("solve \" 1.5D2 # it")").value().model["solver.command"],
            "solve \" 1.5D2 # it");
  EXPECT_EQ(Edited("\"solve\"", "'''a'1.5D2\n# b''''").value().model["solver.command"],
            "a'1.5D2\n# b'");
}

TEST_F(StudyFile, MistakesGiveFileLineAndRemedy) {
  struct Mistake {
    const char* from;
    const char* to;
    const char* message;
  };
  const Mistake mistakes[] = {
      {"command", "comand", "s.toml:2: unknown key 'comand' in [solver]; did you mean 'command'?"},
      {"upper", "uper", "s.toml:7: unknown key 'uper' in [[variables]]; did you mean 'upper'?"},
      {"[[constraints]]", "[[constraint]]",
       "s.toml:10: unknown key 'constraint'; did you mean 'constraints'?"},
      {"lower = 2", "max_move = 2",
       "s.toml:12: unknown key 'max_move' in [[constraints]]; it belongs under [optimizer]"},
      {"start = 1.5", "", "s.toml:4: 'start' is missing; add it under [[variables]]"},
      {"1.5", "\"1.5\"", "s.toml:6: 'start' must be a number, without quotes"},
      {"1.5", "nan", "s.toml:6: 'start' must be a number"},
      {"1.5", "1,5", "write numbers with a decimal point"},
      {"\"f\"", "f", "with text in \"quotes\""},
      {"\"f\"", "\"\\s+\"", "'single quotes'"},
      {"\"f\"", "“f”", "use straight quotes"},
      {"upper = 150", "lower = 3\nupper = 2",
       "s.toml:7: 'lower' is 3, above 'upper', 2; swap them"},
      {"model.in", "modle.in",
       "s.toml:3: 'templates' names 'modle.in', which does not exist; paths start from"},
      {"\"x\"", "\"y\"", "model.in:1: unknown variable 'x'"},
      {"[objective]", "[[variables]]\nname = 'y'\nstart = 0\n[objective]",
       "s.toml:9: 'name' is 'y', which the solver never gets"},
      {"[objective]", "[[variables]]\nname = 'x'\nstart = 0\n[objective]",
       "s.toml:9: 'name' repeats 'x'"},
      {"\"g\"", "\"g\\u001b[2J\"", "s.toml:11: 'name' must be one line of text"},
      {"[solver]", "[solver]\ncoupler = 'dakotta'",
       "s.toml:2: 'coupler' cannot be 'dakotta'; did you mean 'dakota'?"},
      {"[solver]", "[optimizer]\nmethod = 'fixed'\n[solver]", "s.toml:1: 'step' is missing"},
      {"[solver]", "[solver]\ntime_limit = 0",
       "s.toml:2: 'time_limit' is 0; give a finite number above 0"},
      {"after = \"f\"", "file = 'model.in'", "s.toml:9: 'file' is also an input"},
      {"after = \"f\"", "gradient = { after = 'df' }", "s.toml:10: 'gradient' is missing"},
      {"[solver]", "[solver]\nfiles = '.'",
       "s.toml:2: 'files' names a folder that holds the study"},
  };
  for (const Mistake& mistake : mistakes)
    EXPECT_THAT(Edited(mistake.from, mistake.to), FailsWith(mistake.message));
}

}  // namespace

}  // namespace zetaopt::test
