// The noise in a simulation's values. docs/differences.md states the rule.

#ifndef ZETAOPT_CLIENT_CLI_SIMULATION_NOISE_H_
#define ZETAOPT_CLIENT_CLI_SIMULATION_NOISE_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace zetaopt::cli {

// Of one response.
struct Noise {
  double absolute = 0;
  double relative = 0;

  double At(double value) const { return std::max(absolute, relative * std::abs(value)); }
};

// The rounding that the digits of one response's values show. The absolute one is the place,
// decimal or binary, of the first value's last digit. The relative one follows from the most digits
// that any value has.
Noise RoundingOfDigits(std::span<const double> values);

// Where the probes lie on the line that measures noise. Equal spaces could fall in step with a
// rounding, and so hide it.
inline constexpr std::array<double, 4> kNoiseLine = {0.29, 0.47, 0.79, 1};

// The noise of a response. Its first value is at 0, and its last ones are at the points of
// kNoiseLine; those between are of other probes.
double Scatter(std::span<const double> values);

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_SIMULATION_NOISE_H_
