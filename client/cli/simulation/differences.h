// Finite differences that stay inside the bounds.

#ifndef ZETAOPT_CLIENT_CLI_SIMULATION_DIFFERENCES_H_
#define ZETAOPT_CLIENT_CLI_SIMULATION_DIFFERENCES_H_

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/problem_entries.h"
#include "zetaopt/conversation.h"
#include "zetaopt/problem.h"

namespace zetaopt::cli {

enum class Scheme {
  kAutomatic,  // Forward, but central near an optimum.
  kForward,
  kCentral,  // Twice the runs, for an error of second order in the step.
};

struct DifferenceOptions {
  Scheme scheme = Scheme::kAutomatic;
  // A forward difference of outputs rounded to a relative e errs by about e / h + h, which is least
  // near h = sqrt(e). Six or seven digits make e about 1e-6.
  double relative_step = 1e-3;
  // Absolute steps that the user chose, by variable name.
  std::map<std::string, double> steps;
};

// A design near the one being differentiated.
struct Probe {
  // Names its folder. The same name always means the same design.
  std::string name;
  // Counts from 0, below kProbesPerVariable times the number of variables.
  size_t index = 0;
  std::function<std::vector<double>()> design;
};

inline constexpr size_t kProbesPerVariable = 2;

// The values of each probe, or its SimulationFailed. Any other error is that of the whole.
using ProbeResults = std::vector<absl::StatusOr<Values>>;
using SimulateProbes = std::function<absl::StatusOr<ProbeResults>(const std::vector<Probe>&)>;

// The values of a variable that the bounds allow.
// The step for variable j where its value is x, before the bounds cut it.
double DifferenceStep(const Variables& variables, const DifferenceOptions& options, size_t j,
                      double x);

// The slope at 0 of the parabola through (0, f0), (a, fa) and (b, fb).
double ParabolaSlope(double f0, double a, double fa, double b, double fb);

// A design to differentiate at.
struct BasePoint {
  std::span<const double> design;
  Values values;
  // The largest change of a variable in the optimizer's step to it, if there was one.
  std::optional<double> move;
};

// A dense Jacobian. Where a run fails, another one on the other side stands in; if that fails too,
// so does the whole.
absl::StatusOr<Derivatives> FiniteDifferences(const Variables& variables,
                                              const DifferenceOptions& options,
                                              const BasePoint& base,
                                              const SimulateProbes& simulate);

// Response 0 is the objective, and response i + 1 is constraint i.
inline double ResponseOf(const Values& values, size_t response) {
  return response == 0 ? values.objective : values.constraints[response - 1];
}

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_SIMULATION_DIFFERENCES_H_
