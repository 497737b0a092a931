#include "server/web/design_report.h"

#include <gmock/gmock.h>

#include <limits>

namespace zetaopt::server {
namespace {

using ::testing::ElementsAre;
using ::testing::Field;
using State = TightConstraint::State;

constexpr double kNone = std::numeric_limits<double>::infinity();

auto Is(size_t index, State state, const std::string& relation) {
  return ::testing::AllOf(Field(&TightConstraint::index, index),
                          Field(&TightConstraint::state, state),
                          Field(&TightConstraint::relation, ::testing::StrEq(relation)));
}

TEST(TightestConstraints, RanksByMarginRelativeToTheLimitWhateverTheUnits) {
  // A stress 1% below its limit, a gap 50% above, a free response, and a mass 10% over.
  const Constraints limits = {
      .count = 4, .lower = {-2e8, 0.002, -kNone, -kNone}, .upper = {2e8, kNone, kNone, 10}};
  StoredDesign design = {.constraints = {1.98e8, 0.003, 7, 11}};
  design.record.set_number(3);

  EXPECT_THAT(TightestConstraints({}, limits, design, 10),
              ElementsAre(Is(3, State::kViolated, "<="), Is(0, State::kSlack, "<="),
                          Is(1, State::kSlack, ">=")));
  EXPECT_THAT(TightestConstraints({}, limits, design, 1),
              ElementsAre(Field(&TightConstraint::margin, -1)));
}

TEST(TightestConstraints, PutsTheBestDesignsActiveOnesFirstWithTheirMultipliers) {
  v1::Session session;
  session.mutable_best()->set_number(3);
  session.add_active_constraints()->set_index(1);
  StoredDesign design = {.constraints = {-1, -2}, .multipliers = {0, 5}};
  design.record.set_number(3);

  const auto tightest = TightestConstraints(session, {.count = 2}, design, 10);
  EXPECT_THAT(tightest, ElementsAre(Is(1, State::kActive, "<="), Is(0, State::kSlack, "<=")));
  EXPECT_EQ(tightest[0].multiplier, 5);

  design.record.set_number(2);
  EXPECT_EQ(TightestConstraints(session, {.count = 2}, design, 10)[0].index, 0);
}

TEST(TightestConstraints, ShowsTheNegligibleMultiplierOfASlackOneAsZero) {
  v1::Session session;
  session.add_active_constraints()->set_index(0);
  // The active one's multiplier is small only through its units.
  StoredDesign design = {.constraints = {0, -0.01, -2}, .multipliers = {1e-12, 3, 2.6e-18}};
  design.record.set_objective(7);
  const auto has = [](double value) { return Field(&TightConstraint::multiplier, value); };

  EXPECT_THAT(TightestConstraints(session, {.count = 3}, design, 10),
              ElementsAre(has(1e-12), has(3), has(0)));

  design.record.set_objective(0);
  session.set_status(v1::RUN_STATUS_CONVERGED);
  EXPECT_THAT(TightestConstraints(session, {.count = 3}, design, 10),
              ElementsAre(has(1e-12), has(0), has(0)));
}

TEST(TightestConstraints, TakesAnEqualityWithinItsToleranceAsMet) {
  StoredDesign design = {.constraints = {1 + 1e-9}};
  design.record.set_feasible(true);
  EXPECT_THAT(TightestConstraints({}, {.count = 1, .lower = {1}, .upper = {1}}, design, 10),
              ElementsAre(Is(0, State::kActive, "=")));
}

TEST(VariableSpread, CountsFreeVariablesOnly) {
  const Variables variables = {.start = {1, 1, 1, 1, 1, 1},
                               .lower = {0, 0, 0, 1, 0, -kNone},
                               .upper = {2, 2, 2, 1, kNone, kNone}};
  const VariableSpread spread = SpreadOf(variables, {1e-6, 2, 1, 1, 0, 5});
  EXPECT_EQ(spread.at_lower, 2);
  EXPECT_EQ(spread.at_upper, 1);
  decltype(spread.histogram) expected = {};
  expected.front() = expected.back() = expected[expected.size() / 2] = 1;
  EXPECT_EQ(spread.histogram, expected);
}

}  // namespace
}  // namespace zetaopt::server
