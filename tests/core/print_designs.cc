// Prints a fingerprint of the designs of runs that between them use every vectorized kernel, for
// scripts/suites/processors to compare.

#include <cinttypes>
#include <cmath>
#include <cstdio>

#include "examples/sphere/sphere.h"
#include "tests/server/support/valley.h"
#include "zetaopt/optimizer.h"

namespace zetaopt {
namespace {

template <typename Simulate>
void PrintRun(const char* name, const Problem& problem, const Simulate& simulate) {
  Optimizer optimizer = Optimizer::Create(problem).value();
  uint64_t print = 0;
  while (const Request* request = optimizer.Ask()) {
    print = 3 * print + test::Fingerprint(*request);
    optimizer.Tell(simulate(*request)).value();
  }
  std::printf("%s: %" PRId64 " designs, %016" PRIx64 "\n", name, optimizer.result().evaluations,
              print);
}

void PrintRuns() {
  Problem valley = test::Valley(5003, 30);
  PrintRun("adaptive", valley, test::SimulateValley);
  valley.options.method = Method::kMomentum;
  PrintRun("momentum", valley, test::SimulateValley);
  valley.options = {.method = Method::kFixed, .max_evaluations = 30, .step = 0.1};
  PrintRun("fixed", valley, test::SimulateValley);
  Problem sizes = test::Valley(5003, 30);
  sizes.variables.lower.assign(5003, 0.01);
  for (double& x : sizes.variables.start) x = 0.02 + std::abs(x);
  PrintRun("sizes", sizes, test::SimulateValley);
  PrintRun("Jacobian", test::Valley(30, 15, DerivativeForm::kJacobian), test::SimulateValley);
  PrintRun("large Jacobian", test::Valley(600, 6, DerivativeForm::kJacobian), test::SimulateValley);

  Problem ball = sphere::MakeProblem(300);
  // The last digit of the mesh's sines may depend on the processor.
  for (double& x : ball.variables.start) x = static_cast<float>(x);
  ball.options.max_evaluations = 6;
  for (const Filter filter : {Filter::kLinear, Filter::kGaussian, Filter::kCosine}) {
    ball.shape->filter = filter;
    PrintRun("shape", ball, [&](const Request& request) {
      return sphere::Simulate(ball.shape->triangles, request);
    });
  }
}

}  // namespace
}  // namespace zetaopt

int main() { zetaopt::PrintRuns(); }
