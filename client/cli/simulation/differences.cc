#include "client/cli/simulation/differences.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "absl/strings/str_cat.h"
#include "client/cli/output/names.h"
#include "client/couplers/common/status.h"
#include "client/couplers/common/text.h"

namespace zetaopt::cli {
namespace {

// The values that one variable takes in turn, and what came of them.
struct Stencil {
  std::array<double, kProbesPerVariable> points;
  std::vector<std::pair<double, Values>> results;
  absl::Status failure;
};

// The first point is one step up if the bounds allow that. The second is on the other side or,
// beside a bound, twice as far.
std::array<double, kProbesPerVariable> StencilPoints(Interval bounds, double x, double step) {
  if (x + step <= bounds.upper && x - step >= bounds.lower) return {x + step, x - step};
  const double room = bounds.upper - x >= x - bounds.lower ? bounds.upper - x : bounds.lower - x;
  const double near = std::copysign(std::min(step, std::abs(room) / 2), room);
  return {x + near, std::clamp(x + 2 * near, bounds.lower, bounds.upper)};
}

double Slope(const Stencil& stencil, double x, const Values& values, size_t response) {
  if (stencil.results.empty()) return 0;
  const double f = ResponseOf(values, response);
  const auto& [a, at_a] = stencil.results.front();
  const auto& [b, at_b] = stencil.results.back();
  if (a == b) return (ResponseOf(at_a, response) - f) / (a - x);
  return ParabolaSlope(f, a - x, ResponseOf(at_a, response), b - x, ResponseOf(at_b, response));
}

// Simulates the points of each variable for which `wanted(stencil, side)` holds.
template <typename Wanted>
absl::Status SimulateStencils(std::vector<Stencil>& stencils, std::span<const double> design,
                              const SimulateProbes& simulate, const Wanted& wanted) {
  std::vector<Probe> probes;
  for (size_t j = 0; j < stencils.size(); ++j) {
    for (size_t side = 0; side < kProbesPerVariable; ++side) {
      const double point = stencils[j].points[side];
      if (point == design[j] || !wanted(stencils[j], side)) continue;
      probes.push_back(
          {absl::StrCat(j + 1, side == 0 ? "a" : "b"), j * kProbesPerVariable + side, [=] {
             std::vector<double> moved(design.begin(), design.end());
             moved[j] = point;
             return moved;
           }});
    }
  }
  ASSIGN_OR_RETURN(ProbeResults results, simulate(probes));
  for (size_t k = 0; k < probes.size(); ++k) {
    Stencil& stencil = stencils[probes[k].index / kProbesPerVariable];
    stencil.failure.Update(results[k].status());
    if (results[k].ok())
      stencil.results.emplace_back(stencil.points[probes[k].index % kProbesPerVariable],
                                   *std::move(results[k]));
  }
  return absl::OkStatus();
}

// A forward difference is the slope half a step away. That misleads an optimizer whose own moves
// are down to some tens of such steps.
bool MovesAreShort(const std::vector<Stencil>& stencils, const BasePoint& base) {
  constexpr double kSteps = 30;
  for (size_t j = 0; j < stencils.size() && base.move; ++j) {
    if (*base.move < kSteps * std::abs(stencils[j].points[0] - base.design[j])) return true;
  }
  return false;
}

// On a slope, the objective changes by about the same share as the variables do. A far smaller
// change is mostly rounding, and a far larger one may be all curvature, around a minimum of zero.
bool ObjectiveIsOffItsSlope(const std::vector<Stencil>& stencils, double objective,
                            double relative_step) {
  constexpr double kFar = 20;
  double change = 0;
  for (const Stencil& stencil : stencils) {
    for (const auto& [point, values] : stencil.results)
      change = std::max(change, std::abs(values.objective - objective));
  }
  const double usual = relative_step * std::abs(objective);
  return change < usual / kFar || change > usual * kFar;
}

}  // namespace

double DifferenceStep(const Variables& variables, const DifferenceOptions& options, size_t j,
                      double x) {
  if (const auto chosen = options.steps.find(VariableName(variables, j));
      chosen != options.steps.end())
    return chosen->second;
  // A value near zero says nothing of a variable's size, so this share of a typical one stands in.
  constexpr double kLeastShare = 0.1;
  // Bounds further apart than this were meant as none.
  constexpr double kWidestRange = 1e6;
  const auto [lower, upper] = BoundsOf(variables, j);
  const double range = upper - lower;
  const double start = std::abs(std::clamp(variables.start[j], lower, upper));
  double size = std::max(std::abs(x), kLeastShare * start);
  if (lower <= 0 && upper >= 0 && range < kWidestRange) {
    size = std::max(size, kLeastShare * range);
  } else if (start == 0) {
    size = std::max(size, 1.0);
  }
  // A position of 1000 +- 1 varies on the scale of its range.
  return options.relative_step * std::min(size, range);
}

double ParabolaSlope(double f0, double a, double fa, double b, double fb) {
  return ((fa - f0) * (b / a) - (fb - f0) * (a / b)) / (b - a);
}

absl::StatusOr<Derivatives> FiniteDifferences(const Variables& variables,
                                              const DifferenceOptions& options,
                                              const BasePoint& base,
                                              const SimulateProbes& simulate) {
  const std::span<const double> design = base.design;
  const Values& values = base.values;
  const size_t n = design.size();
  std::vector<Stencil> stencils(n);
  for (size_t j = 0; j < n; ++j) {
    stencils[j].points = StencilPoints(BoundsOf(variables, j), design[j],
                                       DifferenceStep(variables, options, j, design[j]));
  }
  const bool automatic = options.scheme == Scheme::kAutomatic;
  const bool central =
      options.scheme == Scheme::kCentral || (automatic && MovesAreShort(stencils, base));
  const auto first_wave = [&](const Stencil&, size_t side) { return side == 0 || central; };
  RETURN_IF_ERROR(SimulateStencils(stencils, design, simulate, first_wave));
  if (!central) {
    const bool unsound =
        automatic && ObjectiveIsOffItsSlope(stencils, values.objective, options.relative_step);
    const auto second_wave = [&](const Stencil& stencil, size_t side) {
      return side == 1 && (unsound || stencil.results.empty());
    };
    RETURN_IF_ERROR(SimulateStencils(stencils, design, simulate, second_wave));
  }

  Derivatives derivatives = {
      .gradient = std::vector<double>(n),
      .jacobian = {.values = std::vector<double>(n * values.constraints.size())}};
  for (size_t j = 0; j < n; ++j) {
    if (stencils[j].results.empty() && !stencils[j].failure.ok()) {
      return couplers::SimulationFailed(absl::StrCat("the finite differences for ",
                                                     couplers::Quoted(VariableName(variables, j)),
                                                     " failed: ", stencils[j].failure.message()));
    }
    derivatives.gradient[j] = Slope(stencils[j], design[j], values, 0);
    for (size_t i = 0; i < values.constraints.size(); ++i) {
      derivatives.jacobian.values[i * n + j] = Slope(stencils[j], design[j], values, i + 1);
    }
  }
  return derivatives;
}

}  // namespace zetaopt::cli
