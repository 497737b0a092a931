#include "client/cli/simulation/differences.h"

#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/simulation/stored_differences.h"
#include "client/couplers/common/coupler.h"
#include "client/couplers/common/status.h"
#include "client/couplers/files/formula.h"
#include "tests/cli/matchers.h"
#include "tests/support/files.h"

namespace zetaopt::test {
namespace {

using ProbedFunction = std::function<absl::StatusOr<Values>(const std::vector<double>&)>;

// Also lists the probes.
cli::SimulateProbes ProbesOf(const ProbedFunction& function, std::vector<cli::Probe>& made) {
  return [function, &made](const std::vector<cli::Probe>& probes) {
    cli::ProbeResults results;
    results.reserve(probes.size());
    for (const cli::Probe& probe : probes) results.push_back(function(probe.design()));
    made.insert(made.end(), probes.begin(), probes.end());
    return results;
  };
}

double Printed(double value, const std::string& format) {
  if (format == "float32") return static_cast<float>(value);
  std::string text;
  EXPECT_TRUE(
      absl::FormatUntyped(&text, absl::UntypedFormatSpec(format), {absl::FormatArg(value)}));
  return std::stod(text);
}

// The simulation of one case of the shared vectors.
absl::StatusOr<Values> SimulateVector(const nlohmann::json& item, const std::vector<double>& x) {
  couplers::NamedValues named;
  for (size_t j = 0; j < x.size(); ++j) named.values[std::string(1, "xyz"[j])] = x[j];
  if (couplers::EvaluateFormula(item.value("fails_above_zero", "0"), named).value() > 0)
    return couplers::SimulationFailed("no mesh");
  std::vector<double> all;
  for (const nlohmann::json& formula : item.at("responses")) {
    const double exact = couplers::EvaluateFormula(formula.get<std::string>(), named).value();
    all.push_back(Printed(exact, item.at("output")) * item.value("factor", 1.0));
  }
  return Values{all.front(), {all.begin() + 1, all.end()}};
}

cli::DifferenceOptions OptionsOfVector(const nlohmann::json& item) {
  cli::DifferenceOptions options;
  if (item.value("scheme", "") == "forward") options.scheme = cli::Scheme::kForward;
  if (item.value("scheme", "") == "central") options.scheme = cli::Scheme::kCentral;
  const nlohmann::json steps = item.value("steps", nlohmann::json::array());
  for (size_t j = 0; j < steps.size(); ++j) {
    if (!steps[j].is_null()) options.steps[absl::StrCat("x[", j, "]")] = steps[j];
  }
  return options;
}

void ExpectAsInVector(const nlohmann::json& design, double tolerance,
                      const std::vector<cli::Probe>& probes, const Derivatives& derivatives) {
  const std::vector<double> x = design.at("at");
  ASSERT_EQ(probes.size(), design.at("probes").size());
  for (size_t j = 0; j < x.size(); ++j) {
    for (size_t k = 0; k < probes.size(); ++k) {
      const double offset = design.at("probes")[k][j];
      EXPECT_NEAR(probes[k].design()[j] - x[j], offset, 0.01 * std::abs(offset)) << probes[k].name;
    }
    for (size_t i = 0; i < design.at("slopes").size(); ++i) {
      const double exact = design.at("slopes")[i][j];
      EXPECT_NEAR(
          i == 0 ? derivatives.gradient[j] : derivatives.jacobian.values[(i - 1) * x.size() + j],
          exact, tolerance * (exact == 0 ? 1 : std::abs(exact)));
    }
  }
}

// Each design's memory goes through the disk, as in a run.
TEST(DifferenceVectors, AreMetAsInPython) {
  const nlohmann::json table =
      nlohmann::json::parse(ReadFile(ZETAOPT_SOURCE_DIR "/tests/differences/vectors.json"));
  ASSERT_FALSE(table.at("cases").empty());
  for (const nlohmann::json& item : table.at("cases")) {
    SCOPED_TRACE(item.at("name").get<std::string>());
    const Variables variables = {item.at("designs")[0].at("at").get<std::vector<double>>(),
                                 item.value("lower", std::vector<double>()),
                                 item.value("upper", std::vector<double>())};
    const ProbedFunction function = [&](const auto& x) { return SimulateVector(item, x); };
    const TempFolder results;
    // The evaluations between stand for rejected designs, which have no differences. The second
    // pass is a resumed run, which must ask for the same probes.
    for (int pass = 0; pass < 2; ++pass) {
      int64_t number = 1;
      for (const nlohmann::json& design : item.at("designs")) {
        const std::vector<double> x = design.at("at");
        std::vector<cli::Probe> probes;
        const absl::StatusOr<cli::Differenced> found = cli::StoredDifferences(
            results.path() / couplers::EvaluationFolder(number), number, variables,
            OptionsOfVector(item), {x, function(x).value()}, ProbesOf(function, probes));
        ASSERT_TRUE(found.ok()) << found.status();
        ExpectAsInVector(design, item.at("tolerance"), probes, found->derivatives);
        std::set<std::string> names;
        std::set<size_t> indices;
        for (const cli::Probe& probe : probes)
          EXPECT_TRUE(names.insert(probe.name).second && indices.insert(probe.index).second);
        number += 2;
      }
    }
  }
}

// The slope of one variable's function, which a solver prints to six digits, or fails on if NaN.
class Differences : public testing::Test {
 protected:
  absl::StatusOr<double> Slope(double (*function)(double), double x, double lower, double upper) {
    const ProbedFunction evaluate = [&](const std::vector<double>& at) -> absl::StatusOr<Values> {
      EXPECT_TRUE(at[0] >= lower && at[0] <= upper) << at[0];
      if (std::isnan(function(at[0]))) return couplers::SimulationFailed("no mesh");
      return Values{Printed(function(at[0]), "%.5e")};
    };
    std::vector<cli::Probe> probes;
    ASSIGN_OR_RETURN(
        const cli::Differenced found,
        cli::FiniteDifferences({{x}, {lower}, {upper}}, options_,
                               {std::span(&x, 1), *evaluate({x})}, {}, ProbesOf(evaluate, probes)));
    runs_ += probes.size();
    return found.derivatives.gradient[0];
  }

  static auto GivesAbout(double slope) {
    return Gives(testing::DoubleNear(slope, 0.015 * std::abs(slope)));
  }

  cli::DifferenceOptions options_;
  size_t runs_ = 0;
};

TEST_F(Differences, TheStepSuitsSixDigitsInAnyUnits) {
  for (const double x : {3e-7, 0.02, 7.0, 2.1e11}) {
    EXPECT_THAT(Slope([](double t) { return 1 / (t * t * t); }, x, x / 1000, INFINITY),
                GivesAbout(-3 / std::pow(x, 4)));
  }
  EXPECT_EQ(runs_, 4);
}

TEST_F(Differences, AtZero) {
  for (const double bound : std::initializer_list<double>{1, 10, 1e3, 1e5, 1e20, INFINITY})
    EXPECT_THAT(Slope(exp, 0, -bound, bound), GivesAbout(1));
  EXPECT_THAT(Slope([](double t) { return sin(t * 1e6); }, 0, -1e-6, 1e-6), GivesAbout(1e6));
}

TEST_F(Differences, ANarrowRangeFarFromZero) {
  EXPECT_THAT(Slope([](double t) { return exp(t - 1000); }, 1000, 999, 1001), GivesAbout(1));
}

TEST_F(Differences, StaysInsideTheBounds) {
  options_.steps["x[0]"] = 0.01;
  for (const cli::Scheme scheme : {cli::Scheme::kForward, cli::Scheme::kCentral}) {
    options_.scheme = scheme;
    EXPECT_THAT(Slope(exp, 1, 1, 2), GivesAbout(M_E));
    EXPECT_THAT(Slope(exp, 1, 0, 1), GivesAbout(M_E));
    EXPECT_THAT(Slope(exp, 1, 0.999, 1.003), GivesAbout(M_E));
  }
}

TEST_F(Differences, CentralIsExactForAParabolaOnABoundToo) {
  options_ = {.scheme = cli::Scheme::kCentral, .steps = {{"x[0]", 0.25}}};
  for (const double x : {0.0, 1.0, 2.0})
    EXPECT_THAT(Slope([](double t) { return t * t; }, x, 0, 2), Gives(2 * x));
}

TEST_F(Differences, TurnCentralNearAnOptimum) {
  EXPECT_THAT(Slope([](double t) { return 1e-2 + (t - 1) * (t - 1) / 10; }, 1, 0, 2),
              Gives(testing::DoubleNear(0, 1e-9)));
  EXPECT_THAT(Slope([](double t) { return (t - 1) * (t - 1); }, 1, 0, 2),
              Gives(testing::DoubleNear(0, 1e-9)));
}

TEST_F(Differences, ARelativeStepIsObeyedWhateverTheGenerousBounds) {
  options_ = {.scheme = cli::Scheme::kForward, .relative_step = 0.25};
  for (const double bound : {1e3, 1e12})
    EXPECT_THAT(Slope([](double t) { return t * t; }, 2, -bound, bound), Gives(4.5));
}

TEST_F(Differences, AFixedVariableCostsNoRun) {
  EXPECT_THAT(Slope(exp, 1, 1, 1), Gives(0));
  EXPECT_EQ(runs_, 0);
}

TEST_F(Differences, TheOtherSideStandsInForAFailedRun) {
  EXPECT_THAT(Slope([](double t) -> double { return t > 1 ? NAN : t * t; }, 1, 0, 2),
              GivesAbout(2));
  EXPECT_THAT(Slope([](double t) -> double { return t == 1 ? 1 : NAN; }, 1, 0, 2),
              FailsWith("for 'x[0]' failed: no mesh"));
}

}  // namespace

}  // namespace zetaopt::test
