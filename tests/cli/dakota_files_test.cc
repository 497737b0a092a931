#include "client/couplers/files/dakota_files.h"

#include "tests/cli/matchers.h"

namespace zetaopt::test {
namespace {

using testing::ElementsAre;

absl::StatusOr<couplers::DakotaResults> ReadResults(const std::string& text,
                                                    bool gradients = false) {
  return couplers::ReadDakotaResults({{"x", "y"}, {"f", "g"}, gradients}, text);
}

TEST(DakotaFiles, ParametersHaveDakotasLayout) {
  EXPECT_EQ(
      couplers::WriteDakotaParameters({{"x", "y"}, {"f", "g"}, true}, std::vector{1.5, -0.25}, 7),
      R"(                                          2 variables
                      1.500000000000000e+00 x
                     -2.500000000000000e-01 y
                                          2 functions
                                          3 ASV_1:f
                                          3 ASV_2:g
                                          2 derivative_variables
                                          1 DVV_1:x
                                          2 DVV_2:y
                                          0 analysis_components
                                          7 eval_id
                                          0 metadata
)");
}

TEST(DakotaFiles, LabelsAreOptional) {
  for (const char* text : {"1.5D+02 f\n-1.080903-104 g\n", "1.5+2\n-1.080903-104",
                           "150 obj_fn -1.080903e-104 c[1]\n[ 1 2 ]"}) {
    EXPECT_THAT(ReadResults(text).value().values, ElementsAre(150, -1.080903e-104)) << text;
  }
}

TEST(DakotaFiles, Gradients) {
  EXPECT_THAT(ReadResults("1 f\n2\n[ 3 4 ]\n[5, 6]\n[[ 0 0 0 0 ]]", true).value().gradients,
              ElementsAre(3, 4, 5, 6));
  EXPECT_THAT(ReadResults("1\n2\n[ 3 ]\n", true),
              FailsWith("3: expected a finite number as entry 2 of the gradient of 'f'"));
  EXPECT_THAT(ReadResults("1\n2\n[ 3 4 ]\n", true),
              FailsWith("before the gradient of 'g', but found the end"));
}

TEST(DakotaFiles, Failures) {
  EXPECT_THAT(ReadResults(" FAILED: no mesh\n1 2"),
              FailsWith("the driver reports 'FAILED: no mesh'"));
  EXPECT_THAT(ReadResults(""), FailsWith("the value of 'f'"));
  EXPECT_THAT(ReadResults("1 f\nnan g"),
              FailsWith("2: expected a finite number as the value of 'g'"));
  EXPECT_THAT(ReadResults("1\n******\n2"), FailsWith("'******'"));
  EXPECT_THAT(ReadResults("1,5 f\n2 g"), FailsWith("'1,5'"));
  EXPECT_THAT(ReadResults("1.5 E+02\n2 g"), FailsWith("'E+02' is set apart"));
  EXPECT_THAT(ReadResults("{\"functions\": {}}"), FailsWith("set results_format"));
  EXPECT_THAT(ReadResults("1 2 3"), FailsWith("found '3' after the 2 values"));
  EXPECT_THAT(ReadResults("1 g\n2 f"), FailsWith("list the constraints in the driver's order"));
}

TEST(DakotaFiles, MetadataAreCountedButNotUsed) {
  couplers::DakotaRequest request = {{"x"}, {"f", "g"}};
  EXPECT_THAT(ReadDakotaResults(request, "1 f\n2 g\n3 seconds"), FailsWith("'metadata'"));
  request.metadata = {"seconds"};
  EXPECT_THAT(ReadDakotaResults(request, "1 f\n2 g\n3 seconds").value().values, ElementsAre(1, 2));
  EXPECT_THAT(ReadDakotaResults(request, "1\n3\n"), FailsWith("as the metadata 'seconds'"));
  EXPECT_THAT(ReadDakotaResults(request, "1 f\n3 seconds"), FailsWith("is labelled 'seconds'"));
  request.gradients = true;
  EXPECT_THAT(ReadDakotaResults(request, "1\n2\n[ 3 ]\n[ 4 ]\n5 seconds").value().gradients,
              ElementsAre(3, 4));
}

TEST(DakotaFiles, JsonResultsCountByName) {
  const auto read = [](const std::string& text) {
    return couplers::ReadDakotaResults({.variables = {"x", "y"},
                                        .functions = {"f", "g"},
                                        .gradients = true,
                                        .results_format = couplers::DakotaFormat::kJson},
                                       text);
  };
  const std::string values = R"({"fail": false, "functions": {"g": "2", "f": 1, "other": NaN},)";
  const auto results = read(values + R"("gradients": {"g": [5, 6], "f": [3, 4]}})");
  ASSERT_TRUE(results.ok()) << results.status();
  EXPECT_THAT(results->values, ElementsAre(1, 2));
  EXPECT_THAT(results->gradients, ElementsAre(3, 4, 5, 6));
  EXPECT_THAT(read(values + "\n\"gradients\": {\"f\": [3]}}"),
              FailsWith("2: 'gradients' has 1 numbers for 'f', but should have 2"));
  EXPECT_THAT(read(values + "\n\"metadata\": {}}"), FailsWith("no member 'gradients'"));
  EXPECT_THAT(read(values), FailsWith("1: the JSON is broken or cut off"));
  EXPECT_THAT(read(R"({"functions": {"f": 1, "h": 2}})"), FailsWith("'functions' lacks 'g'"));
  EXPECT_THAT(read(R"({"functions": {"f": 1, "g": Infinity}})"), FailsWith("'Infinity'"));
  EXPECT_THAT(read(R"({"functions": {"f": 1, "g": 2}, "fail": true})"),
              FailsWith("reports a failure"));
}

}  // namespace

}  // namespace zetaopt::test
