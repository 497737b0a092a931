// The probes at one design, and what they say of the noise and of each variable's step. The
// notation is that of docs/differences.md; i is a response, with the objective as 0, and j is a
// variable.

#ifndef ZETAOPT_CLIENT_CLI_SIMULATION_DIFFERENCE_EVIDENCE_H_
#define ZETAOPT_CLIENT_CLI_SIMULATION_DIFFERENCE_EVIDENCE_H_

#include <cstddef>
#include <limits>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/simulation/differences.h"
#include "client/cli/simulation/noise.h"
#include "client/cli/simulation/stencil.h"

namespace zetaopt::cli {

// The factor on a step that no response has shown any change for.
inline constexpr double kUnseen = std::numeric_limits<double>::infinity();
// That the objective ignores a variable is believed at this count.
inline constexpr int kIgnored = 2;

struct DifferenceEvidence {
  struct Column {
    double x = 0;
    Interval bounds;
    double length = 0;
    bool is_chosen = false;
    // In the order in which they were tried. A variable that cannot move has none.
    std::vector<Stencil> stencils;
    absl::Status failure;

    // Those with a probe that succeeded.
    std::vector<const Stencil*> Good() const;
  };

  struct Row {
    // The value at the design, and then at each probe.
    std::vector<double> values;
    Noise noise;
    // |f| and the most that it varies over a variable's length.
    double size = 0;
    double largest_rise = 0;
    bool has_changed = false;
    // No variable changes it by more than its noise, and it is not known to be constant.
    bool is_lost = false;

    double base() const { return values.front(); }
  };

  // Brings the rows and the relative noise up to date with the probes.
  void Assess();

  // h = L e^(1/2) for a forward difference, and L e^(1/3) for a central one.
  double Step(size_t j, size_t order) const;
  // The factor on the latest step that resolves all that this variable must show.
  double NeededFactor(size_t j) const;
  // t = h / L for the response that bends most, or 0 if no bend shows above the noise.
  double ShareOfLength(size_t j) const;
  // The step beyond which a variable that changes nothing is taken to have no effect.
  double Reach(size_t j) const;
  // From the shortest step that resolves the response.
  double Slope(size_t i, size_t j, Scheme scheme) const;

  std::vector<Column> columns;
  std::vector<Row> rows;
  DifferenceMemory memory;

 private:
  double NoiseIn(size_t i, const Stencil& stencil) const;
  double ResolvingFactor(size_t i, const Stencil& stencil) const;
};

}  // namespace zetaopt::cli

#endif  // ZETAOPT_CLIENT_CLI_SIMULATION_DIFFERENCE_EVIDENCE_H_
