// How a run went: its history, line by line, and its best design.

#ifndef ZETAOPT_RESULT_H_
#define ZETAOPT_RESULT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace zetaopt {

enum class RunStatus {
  kRunning,
  kConverged,   // The best design is feasible and meets the optimality tolerance.
  kInfeasible,  // No feasible design was found, and the violation no longer falls.
  kStalled,     // No more progress is possible, though the tolerance is not met.
  kLimit,       // The budget is spent; a larger one continues the run.
  kCancelled,   // Stopped through the server.
};

enum class Outcome {
  kKept,      // The optimizer moved to the design.
  kRejected,  // It did not, though the design may still be the best.
  kFailed,    // The simulation, or its derivatives, failed.
};

// One line of the history.
struct EvaluationRecord {
  int64_t number = 0;
  Outcome outcome = Outcome::kKept;
  // Why the design was rejected or failed. The first design after a restart or a recovery of the
  // optimizer says so here, even if it was kept.
  std::string reason;
  // Unset if the simulation failed.
  std::optional<double> objective;
  // The most that a constraint exceeds a limit by; negative when all hold with room to spare.
  std::optional<double> worst_constraint;
  int64_t worst_index = 0;
  bool feasible = false;
  // The largest change of a variable from the design that the step started at.
  double step = 0;

  // The rest is set once the design's derivatives are in, where it is defined.
  // cos(theta) between the objective and barrier gradients: -1 on the central path.
  std::optional<double> centrality;
  // The zeta of the step that leaves this design; 1 - zeta is the paper's error measure.
  std::optional<double> zeta;
  // A scale-free measure of how far the design is from a local optimum; 0 at one.
  std::optional<double> optimality;

  bool operator==(const EvaluationRecord&) const = default;
};

// An evaluated design with its own values.
struct Design {
  EvaluationRecord record;
  std::vector<double> x;
  std::vector<double> constraints;
  // For the best design, once there is an estimate: how much the objective improves per unit that
  // each constraint's nearer limit is relaxed (for an equality: raised).
  std::vector<double> multipliers;

  bool operator==(const Design&) const = default;
};

// One constraint at the best design.
struct ConstraintReport {
  int64_t index = 0;
  std::string name;
  double value = 0;
  // The limit that it violates or is nearer to.
  double limit = 0;
  bool is_lower = false;
  double multiplier = 0;
  bool violated = false;

  bool operator==(const ConstraintReport&) const = default;
};

struct Result {
  RunStatus status = RunStatus::kRunning;
  // Why the run stopped and what to try; empty while it runs.
  std::string message;
  // Designs simulated, and how many of them failed.
  int64_t evaluations = 0;
  int64_t failures = 0;
  // The optimality measure of the newest design that has one.
  std::optional<double> optimality;
  // The best feasible design or, while there is none, the least infeasible. Unset until a
  // simulation has succeeded.
  std::optional<Design> best;
  // The violated constraints of the best design and then its active ones, at most 100.
  std::vector<ConstraintReport> active_constraints;
  // Whether the run is kStalled by failures in a row, which may pass: see
  // Optimizer::RetryAfterOutage().
  bool outage = false;

  bool operator==(const Result&) const = default;
};

}  // namespace zetaopt

#endif  // ZETAOPT_RESULT_H_
