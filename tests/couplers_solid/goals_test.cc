// How [objective] and [[constraints]] become a problem.

#include <algorithm>
#include <cmath>

#include "client/couplers/solid/responses/lowest_modes.h"
#include "tests/couplers_solid/bar.h"
#include "tests/couplers_solid/study_fixture.h"

namespace zetaopt::test {
namespace {

using ::testing::Contains;
using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Key;
using ::testing::Not;

class StudyGoals : public StudyFixture {
 protected:
  std::string OpenGoals(const std::string& goals, const std::string& steps) {
    WriteFile(folder_ / "bar.inp", CalculixModel(MakeBar(solid::ElementType::kHex8)) + steps);
    return Open("[solver]\ncoupler = 'calculix'\ndeck = 'bar.inp'\n[shape]\nmax_squeeze = inf\n" +
                goals);
  }

  std::string OpenLimit(const std::string& keys) {
    return OpenGoals("[[constraints]]\n" + keys, two_cases_);
  }

  const Constraints& constraints() const { return coupler_->problem().constraints; }

  const std::string two_cases_ =
      "*BOUNDARY\nROOT, 1, 3\n*STEP\n*STATIC\n*CLOAD\n1801, 3, -100\n*END STEP\n"
      "*STEP\n*FREQUENCY\n1\n*END STEP\n*STEP\n*STATIC\n*CLOAD\n1801, 3, -300\n*END STEP\n";
};

TEST_F(StudyGoals, StressLeavesOutLoadsAndSupportsUnlessAsked) {
  ASSERT_EQ(OpenLimit("response = 'stress'\nupper = 180"), "");
  EXPECT_EQ(constraints().count, 2 * (42 - 9 - 1));
  EXPECT_THAT(constraints().upper, Each(180));
  ASSERT_EQ(OpenLimit("response = 'stress'\nupper = 1\ncases = [2]\nwhere = 'TOP'\n"
                      "except = ['INNER', 'TIP']"),
            "");
  EXPECT_THAT(constraints().names,
              ::testing::UnorderedElementsAre("stress node 1605 case 2", "stress node 1625 case 2",
                                              "stress node 1645 case 2"));
  ASSERT_EQ(OpenLimit("response = 'stress'\nupper = 1\nat_loads_and_supports = true"), "");
  EXPECT_EQ(constraints().count, 2 * 42);
}

TEST_F(StudyGoals, OnlyTheLoadsAndSupportsOfItsOwnCaseLeaveANodeOut) {
  ASSERT_EQ(
      OpenGoals("[[constraints]]\nresponse = 'stress'\nupper = 1",
                "*BOUNDARY\nROOT, 1, 3\n*STEP\n*STATIC\n*CLOAD\n1801, 3, -9\n1205, 1, 0\n"
                "*END STEP\n*STEP\n*STATIC\n*BOUNDARY\n1401, 2\n*CLOAD\n1801, 3, 0\n1805, 3, 9\n"
                "*END STEP\n*STEP\n*DYNAMIC\n1, 1\n*CLOAD\n1245, 3, 1\n*END STEP\n"),
      "");
  EXPECT_EQ(constraints().count, (42 - 9 - 1) + (42 - 9 - 2));
  for (const char* place : {"1801 case 1", "1805 case 2", "1401 case 2"}) {
    EXPECT_THAT(constraints().names, Not(Contains(std::string("stress node ") + place)));
  }
}

TEST_F(StudyGoals, ANodeWithoutAResultCannotBeLimited) {
  EXPECT_THAT(
      OpenGoals("[[constraints]]\nresponse = 'displacement'\nupper = 1\nwhere = 'ALL'",
                "*NODE, NSET=ALL\n1, 50, 6, 5\n*RIGID BODY, NSET=TIP, REF NODE=1\n" + two_cases_),
      HasSubstr("has node 1, which is in no solid element"));
}

TEST_F(StudyGoals, ALowestFrequencyInTheDeckLeavesOutRigidMotionsOnly) {
  const auto lowest = [&](const std::string& supports, const std::string& range) {
    EXPECT_EQ(OpenGoals("[[constraints]]\nresponse = 'frequency'\nlower = 1",
                        supports + "*STEP\n*FREQUENCY\n" + range + "\n*END STEP\n"),
              "");
    return StartValues("frequency ").at("mode 1");
  };
  const std::string clamp = "*BOUNDARY\nROOT, 1, 3\n";
  const double clamped = lowest(clamp, "4");
  EXPECT_NEAR(lowest(clamp, "4, " + std::to_string(1.5 * clamped)) / clamped, 1, 1e-6);
  EXPECT_GT(lowest("", "9, 1."), 2 * clamped);
}

TEST_F(StudyGoals, ALoadCaseAfterABucklingStepInheritsItsFullLoads) {
  const std::string limits = "[[constraints]]\nresponse = 'displacement'\nupper = 1\n";
  const std::string steps =
      "*BOUNDARY\nROOT, 1, 3\n*STEP\n*BUCKLE\n1\n*CLOAD\nTIP, 1, -1e6\n*END STEP\n"
      "*STEP\n*STATIC\n*CLOAD\nTIP, 3, 100\n*END STEP\n";
  ASSERT_EQ(OpenGoals(limits, steps), "");
  const double alone = StartValues("displacement ").at("node 1801");
  ASSERT_EQ(OpenGoals(limits + "[[constraints]]\nresponse = 'buckling'\nlower = 1", steps), "");
  EXPECT_NEAR(StartValues("displacement ").at("node 1801") / alone, 1, 1e-10);
  EXPECT_LT(StartValues("buckling ").at("mode 1"), 0.1);
  EXPECT_THAT(OpenGoals("[[constraints]]\nresponse = 'buckling'\nlower = 1",
                        "*BOUNDARY\n1401, 2, 2, 0.1\n" + steps),
              HasSubstr("after an enforced displacement"));
}

TEST_F(StudyGoals, APlaneOfSymmetryIsNoSupport) {
  ASSERT_EQ(OpenGoals("[[constraints]]\nresponse = 'stress'\nupper = 1",
                      "*BOUNDARY\nROOT, 1\n1001, 2, 3\n1041, 3\n"
                      "*STEP\n*STATIC\n*CLOAD\n1801, 1, 100\n*END STEP\n"),
            "");
  EXPECT_EQ(constraints().count, 42 - 3);
}

TEST_F(StudyGoals, AFactorIsOnTheExtremeOfAllChosenCases) {
  ASSERT_EQ(OpenLimit("response = 'displacement'\naxis = 'z'\nfactor = 1.5\n"
                      "[[constraints]]\nresponse = 'frequency'\nfactor = 1\nmodes = 2"),
            "");
  const double tip = StartValues("displacement ").at("node 1801 case 2");
  EXPECT_NEAR(constraints().upper.front(), -1.5 * tip, 1e-8);
  EXPECT_NEAR(constraints().lower.front(), 1.5 * tip, 1e-8);
  const double lowest = StartValues("frequency ").at("mode 1");
  EXPECT_EQ(constraints().names.back(), "frequency mode 2");
  EXPECT_LT(constraints().lower.back(), lowest);
  EXPECT_NEAR(constraints().lower.back() / lowest, 1, 1e-6);
  EXPECT_TRUE(std::isinf(constraints().upper.back()));
}

TEST_F(StudyGoals, ComplianceIsTheWorkOfTheLoads) {
  ASSERT_EQ(OpenLimit("response = 'compliance'\nupper = 1\n[[constraints]]\n"
                      "response = 'displacement'\naxis = 'z'\nupper = 1"),
            "");
  EXPECT_NEAR(
      StartValues("compliance ").at("case 2") / StartValues("displacement ").at("node 1801 case 2"),
      -300, 1e-6);
}

TEST_F(StudyGoals, ABucklingFactorFarBelowOneIsFound) {
  const auto factor = [&](const std::string& load) {
    EXPECT_EQ(
        OpenGoals("[[constraints]]\nresponse = 'buckling'\nlower = 1",
                  two_cases_ + "*STEP\n*BUCKLE\n1\n*CLOAD\nTIP, 1, " + load + "\n*END STEP\n"),
        "");
    return StartValues("buckling ").at("mode 1");
  };
  const double above = factor("-1e4");
  EXPECT_GT(above, 2);
  EXPECT_NEAR(factor("-1e6") / above, 0.01, 1e-8);
}

TEST_F(StudyGoals, TheReportHasThePeaksWhetherLimitedOrNot) {
  ASSERT_EQ(OpenLimit("response = 'frequency'\nfactor = 1"), "");
  const std::vector<double> design = ShakenDesign(0.3, 1);
  const couplers::Workspace workspace = NewWorkspace();
  const double mass = Must(coupler_->Evaluate(workspace, design)).objective;
  const std::vector<couplers::Change> changes =
      Must(coupler_->Changes({.folder = folder_.path(),
                              .best = {.record = {.number = workspace.evaluation}, .x = design}}));
  const auto named = [](const char* name) {
    return ::testing::Field(&couplers::Change::name, name);
  };
  ASSERT_THAT(changes, ElementsAre(named("mass"), named("peak stress"),
                                   named("peak stress at loads and supports"),
                                   named("peak displacement"), named("frequency")));
  EXPECT_EQ(changes[0].after, mass);
  EXPECT_EQ(changes[3].place, "node 1801 case 2");

  ASSERT_EQ(OpenLimit("response = 'stress'\nfactor = 2"), "");
  EXPECT_NEAR(constraints().upper[0] / changes[1].before, 2, 1e-7);
}

TEST_F(StudyGoals, StudiesWithoutAnOptimumAreKnown) {
  const auto reason = [&](const std::string& goals, const std::string& steps) {
    EXPECT_EQ(OpenGoals(goals, steps), "");
    return coupler_->Senselessness().value_or("");
  };
  const std::string enforced =
      "*BOUNDARY\nROOT, 1, 3\n*STEP\n*STATIC\n*BOUNDARY\nTIP, 3, 3, 0.1\n*END STEP\n";
  const std::string mass = "[[constraints]]\nresponse = 'mass'\nupper = 1\n";
  const std::string stiffest = "[objective]\nresponse = 'displacement'\n";
  EXPECT_THAT(reason("max_displacement = 1", enforced), HasSubstr("no force acts"));
  EXPECT_THAT(reason(mass, two_cases_), HasSubstr("nothing opposes thinning"));
  EXPECT_THAT(reason(stiffest, two_cases_), HasSubstr("nothing opposes growth"));
  EXPECT_THAT(reason("[objective]\nresponse = 'compliance'\n" + mass, enforced),
              HasSubstr("the softest part"));
  EXPECT_EQ(reason(stiffest + mass, two_cases_), "");
  EXPECT_EQ(reason("max_displacement = 1", two_cases_), "");
}

TEST_F(StudyGoals, MistakesGetTheirRemedy) {
  const std::vector<std::array<std::string, 2>> cases = {
      {"response = 'stres'\nupper = 1", "did you mean 'stress'?"},
      {"upper = 1", "'response' is missing"},
      {"response = 'stress'", "either 'upper' or 'factor'"},
      {"response = 'stress'\nupper = 1\nfactor = 1", "either 'upper' or 'factor'"},
      {"response = 'stress'\nlower = 1", "give 'upper'"},
      {"response = 'frequency'\nupper = 1", "give 'lower'"},
      {"response = 'stress'\nupper = 1\ncases = [3]", "from 1 to 2"},
      {"response = 'stress'\nupper = 1\nwhere = 'ROOT'", "at_loads_and_supports = true"},
      {"response = 'stress'\nupper = 1\nexcept = 'ALL'", "leaves no node"},
      {"response = 'stress'\nupper = 1\naxis = 'x'", "'axis'"},
      {"response = 'buckling'\nlower = 1", "needs a buckling step"},
      {"response = 'displacement'\nupper = 1\naxis = [0, 0, 0]", "or a direction"},
      {"response = 'mass'\nlower = 2\nupper = 1", "must be below 'upper'"},
  };
  for (const auto& [keys, message] : cases) EXPECT_THAT(OpenLimit(keys), HasSubstr(message));
}

TEST_F(StudyGoals, ACaseThatIsNotChosenMayBeNonlinear) {
  const std::string steps = two_cases_ + "*STEP, NLGEOM\n*STATIC\n*END STEP\n";
  const std::string limit = "[[constraints]]\nresponse = 'stress'\nupper = 1\n";
  EXPECT_THAT(OpenGoals(limit, steps), HasSubstr("NLGEOM"));
  ASSERT_EQ(OpenGoals(limit + "cases = [1, 2]", steps), "");
  EXPECT_THAT(notes_, HasSubstr("step 4 (*STATIC) is passed over"));
  EXPECT_THAT(StartValues("stress node 1201 "), Not(Contains(Key("case 3"))));
}

TEST(SmoothOrder, KeepsValuesThatAreApartAndSharesTheSlopesOfEqualOnes) {
  EXPECT_THAT(solid::SmoothlyOrdered({100, 105, 9000, 1e6}, 3).values,
              ElementsAre(DoubleNear(100, 1e-4), DoubleNear(105, 1e-4), DoubleNear(9000, 1e-4)));
  const solid::SmoothOrder tied = solid::SmoothlyOrdered({100, 100, 300}, 2);
  EXPECT_THAT(tied.values, ElementsAre(DoubleNear(99.654, 1e-3), DoubleNear(100.347, 1e-3)));
  EXPECT_THAT(tied.slopes[0],
              ElementsAre(DoubleNear(0.498, 1e-3), tied.slopes[0][0], DoubleNear(0, 1e-12)));
}

}  // namespace
}  // namespace zetaopt::test
