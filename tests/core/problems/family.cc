// A problem is built around its optimum z*, in natural variables z. Each response is a convex bowl
// with its bottom at z* plus a linear part, and the objective's linear part is chosen so that the
// KKT conditions hold there. The user sees x = unit * z, and each response in a unit of its own.

#include "tests/core/problems/family.h"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "tests/core/problems/dice.h"

namespace zetaopt::testing {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kNoBound = std::numeric_limits<double>::infinity();

enum class Bowl { kNone, kQuadratic, kQuartic, kHuber, kLogCosh, kCosh };
constexpr std::array kBowlNames = {"linear", "quadratic", "quartic", "huber", "logcosh", "cosh"};

// The bowl's height at each t, and its slope there. Both are zero at t = 0.
std::pair<ArrayXd, ArrayXd> Profile(Bowl bowl, const ArrayXd& t) {
  switch (bowl) {
    case Bowl::kNone:
      return {0 * t, 0 * t};
    case Bowl::kQuadratic:
      return {t * t / 2, t};
    case Bowl::kQuartic:
      return {t * t / 2 + t.square().square() / 4, t + t.cube()};
    case Bowl::kHuber:
      return {t * t / (1 + (1 + t * t).sqrt()), t / (1 + t * t).sqrt()};
    case Bowl::kLogCosh:
      return {t.abs() + ((1 + (-2 * t.abs()).exp()) / 2).log() + t * t / 200, t.tanh() + t / 100};
    case Bowl::kCosh:
      return {2 * (t / 2).sinh().square(), t.sinh()};
  }
  return {};
}

// height + slope'd + sum bowl(axes d), with d = z - z*.
struct Response {
  double height = 0;
  VectorXd slope;
  Bowl bowl = Bowl::kNone;
  MatrixXd axes;
  double unit = 1;

  double At(const VectorXd& d) const {
    return unit * (height + slope.dot(d) + Profile(bowl, axes * d).first.sum());
  }
  VectorXd Gradient(const VectorXd& d) const {
    return unit * (slope + axes.transpose() * Profile(bowl, axes * d).second.matrix());
  }
};

enum class Start { kNear, kZero, kSomeZero, kTiny, kOneFar, kAllFar };
constexpr std::array kStartNames = {"near", "zero", "some-zero", "tiny", "one-far", "all-far"};
enum class Bounds { kNone, kTight, kGenerous, kGenerousInAnyUnit, kPositive };
constexpr std::array kBoundsNames = {"free", "tight", "generous", "generous-raw", "positive"};

class Builder {
 public:
  explicit Builder(uint64_t seed)
      : dice_(seed),
        n_(dice_.Chance(0.1) ? 11 + dice_.Below(20) : 1 + dice_.Below(10)),
        start_(static_cast<Start>(dice_.Below(kStartNames.size()))),
        bounds_(static_cast<Bounds>(dice_.Below(kBoundsNames.size()))),
        has_mixed_units_(dice_.Chance(0.5)),
        has_scaled_responses_(dice_.Chance(0.5)),
        inwards_(dice_.Entries(n_, 1)),
        pull_(VectorXd::Zero(n_)) {
    PlaceVariables();
    const int equalities = dice_.Chance(0.35) ? dice_.Below(std::min(n_, 4)) : 0;
    for (int i = 0; i < equalities; ++i) AddEquality();
    const int inequalities = dice_.Below(7);
    for (int i = 0; i < inequalities; ++i) AddInequality();
    AddObjective();
    member_.test.name = absl::StrCat(
        "seed ", seed, ": n=", n_, " equalities=", equalities, " inequalities=", inequalities,
        " held=", held_, " ", kBowlNames[static_cast<int>(objective_.bowl)],
        " f=", objective_.height, " start=", kStartNames[static_cast<int>(start_)],
        " bounds=", kBoundsNames[static_cast<int>(bounds_)], is_shifted_ ? " shifted" : "",
        has_mixed_units_ ? " mixed-units" : "", has_scaled_responses_ ? " scaled-responses" : "");
  }

  // Two limits that leave a gap between them: a plane, and a convex response on its other side.
  void AddContradiction() {
    const VectorXd normal = dice_.Entries(n_, 1);
    const double gap = dice_.PowerOfTen(-1, 1);
    AddConstraint(Draw(gap, normal, dice_.Chance(0.5) ? Bowl::kNone : Bowl::kQuadratic), false);
    AddConstraint(Draw(0, -normal, Bowl::kNone), false);
    member_.is_feasible = false;
  }

  FamilyMember Finish(DerivativeForm form) {
    TestProblem& test = member_.test;
    test.problem.derivative_form = form;
    test.optimum = objective_.unit * objective_.height;
    member_.objective_unit = objective_.unit;
    const auto offset = [units = units_, optimum = optimum_](const Numbers& x) -> VectorXd {
      return Eigen::Map<const VectorXd>(x.data(), units.size()).cwiseQuotient(units) - optimum;
    };
    std::vector<Response> responses = constraints_;
    responses.insert(responses.begin(), objective_);
    test.values = [=](const Numbers& x) -> std::optional<Values> {
      Numbers all;
      for (const Response& response : responses) all.push_back(response.At(offset(x)));
      // A simulation far outside its range of validity fails.
      constexpr double kLargest = 1e100;
      if (!std::ranges::all_of(all, [](double v) { return std::abs(v) < kLargest; })) return {};
      return Values{all[0], {all.begin() + 1, all.end()}};
    };
    test.derivatives = [=, units = units_](const Numbers& x) {
      Derivatives found;
      for (const Response& response : responses) {
        const VectorXd gradient = response.Gradient(offset(x)).cwiseQuotient(units);
        Numbers& to = found.gradient.empty() ? found.gradient : found.jacobian.values;
        to.insert(to.end(), gradient.begin(), gradient.end());
      }
      return found;
    };
    return member_;
  }

 private:
  bool is_far() const { return start_ == Start::kOneFar || start_ == Start::kAllFar; }

  void PlaceVariables() {
    optimum_ = dice_.Entries(n_, 3);
    units_.setOnes(n_);
    if (dice_.Chance(0.05)) optimum_.setZero();
    // Variables such as temperatures lie far from zero, compared with what they change by.
    is_shifted_ = dice_.Chance(0.1);
    const double shift = dice_.PowerOfTen(1, is_far() || start_ == Start::kNear ? 4 : 1.5);
    const double generous = dice_.PowerOfTen(3, 12);
    const double far = dice_.PowerOfTen(2, 6);
    const int far_one = dice_.Below(n_);
    Variables& variables = member_.test.problem.variables;
    for (int j = 0; j < n_; ++j) {
      if (has_mixed_units_) units_[j] = dice_.PowerOfTen(-6, 6);
      if (dice_.Chance(0.1)) optimum_[j] = 0;
      if (is_shifted_ && dice_.Chance(0.5)) optimum_[j] += shift;
      if (bounds_ == Bounds::kPositive) optimum_[j] = std::abs(optimum_[j]);
      auto [lower, upper] = BoundsOf(j, generous);
      // A bound that holds the optimum, or on which it merely lies.
      if (bounds_ != Bounds::kNone && dice_.Chance(0.1)) lower = optimum_[j];
      if (lower == optimum_[j]) {
        inwards_[j] = std::abs(inwards_[j]) + 0.1;
        const bool holds = dice_.Chance(0.8);
        held_ += holds;
        pull_[j] = holds ? dice_.Uniform(0.2, 2) : 0;
      }
      const double start = StartOf(j, start_ == Start::kAllFar || j == far_one ? far : 0);
      variables.start.push_back(units_[j] * std::clamp(start, lower, upper));
      variables.lower.push_back(units_[j] * lower);
      variables.upper.push_back(units_[j] * upper);
    }
  }

  std::pair<double, double> BoundsOf(int j, double generous) {
    switch (bounds_) {
      case Bounds::kNone:
        break;
      case Bounds::kTight:
        return {optimum_[j] - dice_.Uniform(1, 6), optimum_[j] + dice_.Uniform(1, 6)};
      case Bounds::kGenerous:
        return {optimum_[j] - generous, optimum_[j] + generous};
      case Bounds::kGenerousInAnyUnit: {
        const double bound = std::max(std::abs(optimum_[j]) + 10, generous / units_[j]);
        return {-bound, bound};
      }
      case Bounds::kPositive:
        return {0, dice_.Chance(0.5) ? optimum_[j] + generous : kNoBound};
    }
    return {-kNoBound, kNoBound};
  }

  double StartOf(int j, double far) {
    const double near = optimum_[j] + dice_.Uniform(-2, 2);
    switch (start_) {
      case Start::kNear:
        break;
      case Start::kZero:
        return 0;
      case Start::kSomeZero:
        return dice_.Chance(0.5) ? 0 : near;
      case Start::kTiny:
        return dice_.Chance(0.5) ? dice_.PowerOfTen(-9, -3) : near;
      case Start::kOneFar:
      case Start::kAllFar:
        return near + far * dice_.Uniform(-1, 1);
    }
    return near;
  }

  Response Draw(double height, VectorXd slope, Bowl bowl) {
    Response response{height, std::move(slope), bowl, MatrixXd::Identity(n_, n_)};
    if (dice_.Chance(0.6)) {
      // Two reflections turn the axes.
      for (int k = 0; k < 2; ++k) {
        const VectorXd normal = dice_.Entries(n_, 1).normalized();
        response.axes -= 2 * VectorXd(response.axes * normal) * normal.transpose();
      }
    }
    // Curvatures that differ by up to a factor of 1,000.
    const double spread = dice_.Uniform(0, bowl == Bowl::kCosh ? 0.2 : 0.75);
    for (int k = 0; k < n_; ++k) response.axes.row(k) *= dice_.PowerOfTen(-spread, spread);
    if (has_scaled_responses_) response.unit = dice_.PowerOfTen(-6, 6);
    return response;
  }

  // Nothing that overflows at a far start.
  Bowl DrawBowl() { return static_cast<Bowl>(1 + dice_.Below(is_far() || is_shifted_ ? 4 : 5)); }

  VectorXd DrawSlope() {
    VectorXd slope = dice_.Entries(n_, 1);
    const int kept = dice_.Below(n_);
    const double share_of_zeros = dice_.Chance(0.3) ? 0.6 : 0;
    for (int j = 0; j < n_; ++j) {
      if (j != kept && dice_.Chance(share_of_zeros)) slope[j] = 0;
    }
    return slope.normalized();
  }

  // The response is stated against a limit of zero or of its own, and from above or below.
  void AddConstraint(Response response, bool is_equality) {
    const double limit = dice_.Chance(0.5) ? 0 : dice_.Uniform(-5, 5);
    response.height += limit;
    member_.constraint_units.push_back(response.unit);
    const bool is_turned = dice_.Chance(0.3);
    if (is_turned) response.unit *= -1;
    Constraints& constraints = member_.test.problem.constraints;
    ++constraints.count;
    constraints.lower.push_back(is_equality || is_turned ? response.unit * limit : -kNoBound);
    constraints.upper.push_back(is_equality || !is_turned ? response.unit * limit : kNoBound);
    constraints_.push_back(std::move(response));
  }

  void AddEquality() {
    VectorXd slope = dice_.Entries(n_, 1);
    slope -= slope.dot(inwards_) / inwards_.squaredNorm() * inwards_;
    slope.normalize();
    pull_ -= dice_.Uniform(-2, 2) * slope;
    ++held_;
    AddConstraint(Draw(0, slope, Bowl::kNone), true);
  }

  void AddInequality() {
    VectorXd slope = DrawSlope();
    const VectorXd inwards = inwards_.normalized();
    if (slope.dot(inwards) > 0) slope *= -1;
    const bool is_active = dice_.Chance(0.5) && held_ < n_ && slope.dot(inwards) < -0.1;
    const Bowl bowl = dice_.Chance(0.5) ? Bowl::kNone : DrawBowl();
    if (is_active && dice_.Chance(0.9)) {
      pull_ -= dice_.Uniform(0.2, 2) * slope;
      is_curved_ |= bowl != Bowl::kNone;
      ++held_;
    }
    AddConstraint(Draw(is_active ? 0 : -dice_.Uniform(0.3, 5), slope, bowl), false);
  }

  void AddObjective() {
    const bool may_be_linear = is_curved_ || held_ >= n_;
    const Bowl bowl = may_be_linear && dice_.Chance(0.3) ? Bowl::kNone : DrawBowl();
    const double height = dice_.Chance(0.25) ? 0 : dice_.Sign() * dice_.PowerOfTen(-1, 2);
    objective_ = Draw(height, pull_, bowl);
  }

  Dice dice_;
  const int n_;
  const Start start_;
  const Bounds bounds_;
  const bool has_mixed_units_;
  const bool has_scaled_responses_;
  // A direction from the optimum that keeps the equalities, and leads inside all other limits.
  VectorXd inwards_;
  // The objective's gradient at the optimum: what the limits and bounds hold.
  VectorXd pull_;
  // How many limits and bounds have a multiplier, and whether one of those is curved.
  int held_ = 0;
  bool is_curved_ = false;
  bool is_shifted_ = false;
  VectorXd optimum_;
  VectorXd units_;
  Response objective_;
  std::vector<Response> constraints_;
  FamilyMember member_;
};

}  // namespace

FamilyMember MakeFamilyMember(uint64_t seed, DerivativeForm form) {
  return Builder(seed).Finish(form);
}

FamilyMember MakeInfeasibleMember(uint64_t seed, DerivativeForm form) {
  Builder builder(seed);
  builder.AddContradiction();
  return builder.Finish(form);
}

Grade GradeResult(const FamilyMember& member, const Result& result) {
  constexpr double kFeasible = 1e-6;
  constexpr double kClose = 1e-4;
  const bool says_infeasible = result.status == RunStatus::kInfeasible;
  const bool says_converged = result.status == RunStatus::kConverged;
  if (!member.is_feasible) return {says_infeasible, says_converged};
  bool is_solved = result.best && result.best->record.feasible;
  const Constraints& limits = member.test.problem.constraints;
  for (int64_t i = 0; is_solved && i < limits.count; ++i) {
    const double value = result.best->constraints[i];
    is_solved = std::max(value - limits.upper[i], limits.lower[i] - value) <=
                kFeasible * member.constraint_units[i];
  }
  is_solved =
      is_solved && std::abs(*result.best->record.objective - member.test.optimum) <=
                       kClose * std::max(member.objective_unit, std::abs(member.test.optimum));
  return {is_solved, says_infeasible || (says_converged && !is_solved)};
}

}  // namespace zetaopt::testing
