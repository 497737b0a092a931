// Runs a solver on a design, and turns the seeds of responses into gradients.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_PART_SIMULATION_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_PART_SIMULATION_H_

#include <memory>
#include <vector>

#include "client/couplers/solid/solved_part.h"

namespace zetaopt::solid {

class PartSimulation {
 public:
  // It solves what the responses need and, for the report, every other sound load case.
  PartSimulation(const Solver& solver, couplers::SolverCommand command, Plan needs);

  const Plan& plan() const { return plan_; }

  // Runs the solver only if this folder does not hold its results yet.
  absl::StatusOr<SolvedPart> Solve(const couplers::Workspace& workspace, Field positions) const;

  // The same from the results alone; it never runs the solver.
  absl::StatusOr<SolvedPart> Recall(const couplers::Workspace& workspace, Field positions) const;

  // The gradient of each sum of responses by the positions of all nodes, from at most one more run.
  // FailedPrecondition if the solver's results are not in equilibrium here: no other design would
  // do better, so that stops the run instead of failing one evaluation.
  absl::StatusOr<std::vector<Field>> Gradients(const couplers::Workspace& workspace,
                                               const SolvedPart& part,
                                               std::vector<Seeds> sums) const;

 private:
  absl::Status Run(const couplers::Workspace& workspace, const std::string& name,
                   std::string deck) const;
  absl::Status CheckSolutions(const SolvedPart& part) const;

  const Solver& solver_;
  const SolverTraits traits_;
  const couplers::SolverCommand command_;
  const Plan needs_;
  Plan plan_;
};

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_PART_SIMULATION_H_
