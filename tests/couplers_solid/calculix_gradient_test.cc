// The whole chain, from surface nodes to weighted displacements, against real ccx runs.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "tests/couplers_solid/bar.h"
#include "tests/couplers_solid/study_fixture.h"

namespace zetaopt::test {
namespace {

using solid::ElementType;
using ::testing::HasSubstr;

class CalculixGradient : public StudyFixture {
 protected:
  // Even loaded and supported nodes move here, so that their gradients are checked too. The
  // squeezes are left out, for in a weighted sum they would drown the displacements.
  std::string OpenBar(ElementType type, const std::string& rest, const std::string& solver = "",
                      const std::string& shape = "max_squeeze = inf\n") {
    WriteFile(folder_ / "bar.inp", CalculixModel(MakeBar(type)) + rest);
    return Open("[solver]\ncoupler = 'calculix'\ndeck = 'bar.inp'\n" + solver +
                "\n[shape]\nradius = 15\nmax_displacement = 1\nfix_loads_and_supports = false\n" +
                shape);
  }

  void ExpectRightGradient(ElementType type, const std::string& rest) {
    ASSERT_EQ(OpenBar(type, rest), "");
    EXPECT_LT(GradientError(1e-3), 1e-4);
  }

  absl::Status DifferentiateAtStart() {
    const Problem& problem = coupler_->problem();
    const std::vector<double> ones(problem.constraints.count, 1);
    return coupler_->Differentiate(NewWorkspace(), problem.variables.start, {ones}).status();
  }

  static std::string Step(const std::string& cards) {
    return "*STEP\n*STATIC\n" + cards + "*END STEP\n";
  }

  const std::string clamp_ = "*BOUNDARY\nROOT, 1, 3\n";
  const std::string bend_ = Step("*CLOAD\nTIP, 3, -100\n");
};

class CalculixElementGradient : public CalculixGradient,
                                public ::testing::WithParamInterface<ElementType> {};

TEST_P(CalculixElementGradient, PointLoadsInTwoCases) {
  ExpectRightGradient(GetParam(),
                      clamp_ + bend_ + Step("*CLOAD, OP=NEW\nTIP, 2, 60\n1423, 1, 500\n"));
}

TEST_P(CalculixElementGradient, PressureAndGravity) {
  ExpectRightGradient(GetParam(), clamp_ + Step("*DSLOAD\nTOP, P, 2.5\n") +
                                      Step("*DLOAD, OP=NEW\nEALL, GRAV, 9.81e6, 0, 3, -4\n"));
}

TEST_P(CalculixElementGradient, WithALimitOnSqueeze) {
  ASSERT_EQ(OpenBar(GetParam(), clamp_ + bend_, "", ""), "");
  EXPECT_EQ(coupler_->problem().constraints.upper.back(), 5);
  EXPECT_THAT(coupler_->problem().constraints.names.back(), HasSubstr("squeeze of element"));
  EXPECT_LT(GradientError(1e-3), 1e-4);
}

INSTANTIATE_TEST_SUITE_P(, CalculixElementGradient, EachElementType(), ElementTestName);

TEST_F(CalculixGradient, LoadsCarriedOverReplacedAndAdded) {
  ExpectRightGradient(
      ElementType::kHex8,
      clamp_ +
          Step("*CLOAD\nTIP, 2, 10\n*DLOAD\nTOP, P, 1\n14, P2, 3\nINNER, GRAV, 1e7, 0, 0, -1\n") +
          Step("*DLOAD\n14, P2, -2\nINNER, GRAV, 3e7, 0, 0, -2\nINNER, GRAV, 2e7, 0, 1, 0\n"
               "*DLOAD, OP=NEW\nEALL, GRAV, 1e7, 0, 0, -1\nEALL, GRAV, 1e7, 0, 0, -1\n") +
          Step("*DSLOAD, OP=NEW\nTOP, P, 0.5\n") + Step(""));
}

TEST_F(CalculixGradient, SetsOfWeightsShareOneRunAndCostNoStepWhereTheyAreZero) {
  ASSERT_EQ(
      OpenBar(ElementType::kHex8,
              clamp_ + bend_ + Step("*BOUNDARY\n1401, 3\n") + Step("*CLOAD\nTIP, 2, 60\n"),
              "command = 'ccx -i {job} && echo {job} >> " + (folder_ / "runs").string() + "'"),
      "");
  const Problem& problem = coupler_->problem();
  const size_t per_case = problem.constraints.count / 3;
  // No set has weights in the second case, whose support the third inherits.
  std::vector<std::vector<double>> weights(4, std::vector<double>(3 * per_case));
  weights[0].back() = 1;
  weights[2][per_case - 1] = -2;
  weights[3][per_case - 2] = weights[3][3 * per_case - 2] = 5;
  const couplers::Workspace workspace = NewWorkspace();
  const auto products = [&](const std::vector<std::vector<double>>& sets) {
    return Must(coupler_->Differentiate(workspace, problem.variables.start, sets)).products;
  };
  const std::vector<std::vector<double>> together = products(weights);
  EXPECT_EQ(products(weights), together);
  EXPECT_EQ(ReadFile(folder_ / "runs"), "solver\nadjoint\n");
  const std::vector<std::string> between_steps =
      absl::StrSplit(ReadFile(workspace.folder / "adjoint.inp"), "*STEP");
  EXPECT_EQ(between_steps.size() - 1, 2 + 1 + 2);
  for (size_t k = 0; k < weights.size(); ++k) {
    EXPECT_THAT(together.at(k),
                ::testing::Pointwise(::testing::DoubleNear(1e-10), products({weights[k]})[0]));
  }
  EXPECT_THAT(together[3], ::testing::Contains(::testing::Gt(1e-6)));
}

TEST_F(CalculixGradient, SupportsThatChangeBetweenSteps) {
  ExpectRightGradient(ElementType::kHex8,
                      clamp_ + bend_ + Step("*BOUNDARY\n1401, 3\n") +
                          Step("*BOUNDARY, OP=NEW\nTIP, 1, 3\n*CLOAD, OP=NEW\nROOT, 2, 50\n"));
}

TEST_F(CalculixGradient, EnforcedDisplacement) {
  ExpectRightGradient(ElementType::kHex8,
                      clamp_ + Step("*BOUNDARY\nTIP, 3, 3, 0.05\n*CLOAD\nTIP, 2, 30\n"));
}

TEST_F(CalculixGradient, LocalAxes) {
  ExpectRightGradient(ElementType::kHex8,
                      "*TRANSFORM, NSET=TIP\n1, 1, 0, -1, 2, 1\n"
                      "*NSET, NSET=MIDDLE, GENERATE\n1401, 1645\n"
                      "*TRANSFORM, NSET=MIDDLE, TYPE=C\n0, -5, -5, 1, -5, -4\n" +
                          clamp_ + Step("*CLOAD\nTIP, 3, -100\n1405, 2, 300\n"));
}

TEST_F(CalculixGradient, Equations) {
  ExpectRightGradient(ElementType::kHex8,
                      "*EQUATION\n2\n1801, 1, 1.0, 1805, 1, -1.0\n" + clamp_ + bend_);
}

TEST_F(CalculixGradient, RigidBody) {
  ExpectRightGradient(
      ElementType::kHex8,
      "*NODE\n1, 50, 6, 5\n2, 50, 6, 5\n*RIGID BODY, NSET=TIP, REF NODE=1, ROT NODE=2\n" + clamp_ +
          Step("*CLOAD\n1, 3, -900\n2, 1, 4000\n") + Step("*CLOAD\n1, 2, 2000\n"));
}

TEST_F(CalculixGradient, Couplings) {
  for (const char* kind : {"*KINEMATIC", "*DISTRIBUTING"}) {
    SCOPED_TRACE(kind);
    ExpectRightGradient(
        ElementType::kHex8,
        absl::StrCat("*NODE\n1, 50, 6, 5\n*SURFACE, NAME=END\n47, S4\n50, S4\n53, S4\n56, S4\n"
                     "*COUPLING, REF NODE=1, SURFACE=END, CONSTRAINT NAME=C\n",
                     kind, "\n1, 3\n", clamp_, Step("*CLOAD\n1, 3, -900\n")));
  }
}

TEST_F(CalculixGradient, IdentityStopsASolverWithAnotherElement) {
  ASSERT_EQ(
      OpenBar(ElementType::kHex8, clamp_ + bend_,
              "command = 'sed s/C3D8/C3D8I/ {job}.inp >i.inp && ccx -i i && mv i.frd {job}.frd'"),
      "");
  const absl::Status status = DifferentiateAtStart();
  EXPECT_TRUE(absl::IsFailedPrecondition(status)) << status;
  EXPECT_THAT(couplers::MessageOf(status), HasSubstr("the adjoint identity is off by"));
}

TEST_F(CalculixGradient, BalanceStopsASolverWithAnotherPressure) {
  ASSERT_EQ(OpenBar(ElementType::kHex8, clamp_ + Step("*DSLOAD\nTOP, P, 2.5\n"),
                    "command = 'sed \"s/P, 2.5/P, 2.6/\" {job}.inp >p.inp && ccx -i p && mv p.frd "
                    "{job}.frd'"),
            "");
  EXPECT_THAT(couplers::MessageOf(DifferentiateAtStart()),
              HasSubstr("the balance of pressure and gravity is off by"));
}

}  // namespace
}  // namespace zetaopt::test
