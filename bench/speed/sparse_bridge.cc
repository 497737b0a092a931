// Gives jacobian.py the optimizer in process, through ctypes, for a sparse Jacobian.

#include <cstdint>
#include <vector>

#include "zetaopt/optimizer.h"

extern "C" {

// Fills `first` with the objective and `second` with the constraints; or, for `derivatives`, with
// the gradient and the Jacobian's non-zeros.
using Simulation = void (*)(int derivatives, const double* x, double* first, double* second);

// `ranges` holds the start and the bounds. Each constraint must be at most zero. Returns the
// RunStatus, or -1 after an error.
int MinimizeSparse(int n, int m, const double* ranges, const int64_t* row_starts,
                   const int32_t* columns, int budget, Simulation simulate) {
  const auto part = [&](int k) { return std::vector(ranges + k * n, ranges + (k + 1) * n); };
  auto optimizer = zetaopt::Optimizer::Create({.variables = {part(0), part(1), part(2)},
                                               .constraints = {.count = m},
                                               .options = {.max_evaluations = budget}});
  if (!optimizer.ok()) return -1;
  zetaopt::Answer values{.values = zetaopt::Values{.constraints = std::vector<double>(m)}};
  zetaopt::Answer derivatives{
      .derivatives = zetaopt::Derivatives{.gradient = std::vector<double>(n),
                                          .jacobian = {std::vector<double>(row_starts[m]),
                                                       {row_starts, row_starts + m + 1},
                                                       {columns, columns + row_starts[m]}}}};
  while (const zetaopt::Request* request = optimizer->Ask()) {
    const bool wants_values = request->kind == zetaopt::RequestKind::kValues;
    if (wants_values) {
      simulate(0, request->design.data(), &values.values->objective,
               values.values->constraints.data());
    } else {
      simulate(1, request->design.data(), derivatives.derivatives->gradient.data(),
               derivatives.derivatives->jacobian.values.data());
    }
    if (!optimizer->Tell(wants_values ? values : derivatives).ok()) return -1;
  }
  return static_cast<int>(optimizer->result().status);
}

}  // extern "C"
