#include "zetaopt/optimizer.h"

#include <utility>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "core/base/status.h"
#include "core/methods/make_search.h"
#include "core/methods/model/model_search.h"
#include "core/methods/secant/estimate_size.h"
#include "core/run/run.h"
#include "core/run/validation.h"
#include "core/shape/shape_search.h"

namespace zetaopt {
namespace {

// Starts a saved state, which a checksum ends. Its first member stays first in every release.
struct StateHeader {
  int32_t algorithm_version = Optimizer::kAlgorithmVersion;
  // What decides the sizes and the kind of the state that follows.
  int64_t variables = 0;
  int64_t constraints = 0;
  Method method = Method::kAdaptive;
  DerivativeForm form = DerivativeForm::kJacobian;
  int64_t weight_sets = 1;

  static StateHeader Of(const Problem& problem) {
    return {.variables = static_cast<int64_t>(problem.variables.start.size()),
            .constraints = problem.constraints.count,
            .method = problem.options.method,
            .form = problem.derivative_form,
            .weight_sets = MostWeightSets(problem)};
  }
  void Transfer(Archive& archive) {
    archive(algorithm_version, variables, constraints, method, form, weight_sets);
  }
  bool operator==(const StateHeader&) const = default;
};

absl::Status ValidateBest(const Problem& problem, const std::optional<Design>& best) {
  const size_t variables = problem.variables.start.size();
  if (best && (best->x.size() != variables || !best->record.objective ||
               static_cast<int64_t>(best->constraints.size()) != problem.constraints.count)) {
    return Invalid("best needs an objective, ", variables, " variables and ",
                   problem.constraints.count, " constraints");
  }
  return absl::OkStatus();
}

absl::Status ValidateFacts(const Problem& problem, const RunFacts& facts) {
  const size_t variables = problem.variables.start.size();
  if (facts.pending.design.size() != variables) {
    return Invalid("pending.design has ", facts.pending.design.size(), " entries, but needs ",
                   variables);
  }
  if (!facts.best && facts.pending.kind != RequestKind::kValues) {
    return Invalid("best is missing, though derivatives are pending");
  }
  ZETAOPT_CORE_TRY(ValidateBest(problem, facts.latest));
  return ValidateBest(problem, facts.best);
}

}  // namespace

Optimizer::Optimizer(std::unique_ptr<Run> run) : run_(std::move(run)) {}
Optimizer::Optimizer(Optimizer&& other) noexcept = default;
Optimizer& Optimizer::operator=(Optimizer&& other) noexcept = default;
Optimizer::~Optimizer() = default;

absl::StatusOr<Optimizer> Optimizer::Create(Problem problem) {
  ZETAOPT_CORE_TRY(ValidateProblem(problem));
  auto run = std::make_unique<Run>(std::move(problem));
  ZETAOPT_CORE_TRY(run->Begin());
  return Optimizer(std::move(run));
}

absl::StatusOr<Optimizer> Optimizer::Restore(Problem problem, std::string_view state) {
  ZETAOPT_CORE_TRY(ValidateProblem(problem));
  uint64_t checksum = 0;
  const std::string_view body = state.substr(0, state.size() - sizeof checksum);
  Archive archive(body);
  StateHeader header;
  archive(header);
  if (header.algorithm_version != kAlgorithmVersion) {
    return absl::FailedPreconditionError(absl::StrCat("the saved state is of algorithm version ",
                                                      header.algorithm_version,
                                                      ", and this is version ", kAlgorithmVersion));
  }
  Archive(state.substr(body.size()))(checksum);
  if (!archive.ok() || checksum != XXH3_64bits(body.data(), body.size())) {
    return absl::DataLossError("the saved state is damaged: its checksum does not match");
  }
  if (header != StateHeader::Of(problem)) return Invalid("the saved state is of another problem");
  auto run = std::make_unique<Run>(std::move(problem));
  ZETAOPT_CORE_TRY(run->Load(archive));
  return Optimizer(std::move(run));
}

absl::StatusOr<Optimizer> Optimizer::WarmStart(Problem problem, RunFacts facts) {
  ZETAOPT_CORE_TRY(ValidateProblem(problem));
  ZETAOPT_CORE_TRY(ValidateFacts(problem, facts));
  auto run = std::make_unique<Run>(std::move(problem));
  ZETAOPT_CORE_TRY(run->Resume(std::move(facts)));
  return Optimizer(std::move(run));
}

absl::StatusOr<Optimizer> Optimizer::GoOn(Problem problem, RunFacts facts) {
  ZETAOPT_CORE_TRY(ValidateProblem(problem));
  ZETAOPT_CORE_TRY(ValidateBest(problem, facts.best));
  auto run = std::make_unique<Run>(std::move(problem));
  ZETAOPT_CORE_TRY(run->GoOn(std::move(facts)));
  return Optimizer(std::move(run));
}

int64_t Optimizer::EstimateMemory(const ProblemSize& size) {
  // The metric's pairs, and the working vectors of the run and its search.
  constexpr int64_t kDoublesPerVariable = 52;
  constexpr int64_t kDoublesPerConstraint = 24;
  constexpr int64_t kFixedBytes = 64 << 10;
  int64_t doubles = kDoublesPerVariable * size.variables + kDoublesPerConstraint * size.constraints;
  DerivativeForm form = size.derivative_form;
  if (form == DerivativeForm::kAdjoint) {
    // A set of weights is held by the search and the request. Its product is held as a sparse row,
    // or as two, by the run and twice by the model.
    constexpr int64_t kCopiesOfWeights = 3;
    constexpr int64_t kCopiesOfProduct = 10;
    const int64_t sets = MostWeightSets(size.variables, size.constraints, size.adjoint_solves);
    if (sets > 1) {
      doubles += sets * (kCopiesOfProduct * size.variables + kCopiesOfWeights * size.constraints);
    }
    if (size.constraints == sets) {
      form = DerivativeForm::kJacobian;
    } else if (size.variables > 0 &&
               EstimateSize{size.variables, size.constraints, sets}.IsWorthEstimating()) {
      // A constraint takes up to two rows.
      doubles += EstimateSize{size.variables, 2 * size.constraints, sets}.MostDoubles() +
                 MostHessianDoubles(size.variables, size.constraints);
    }
  }
  if (IsModelled(size.variables, size.constraints, form)) {
    doubles += MostHessianDoubles(size.variables, size.constraints);
  }
  if (size.has_shape) doubles += MostShapeDoubles(size.variables, size.constraints, form);
  return kFixedBytes + int64_t{sizeof(double)} * doubles;
}

int64_t Optimizer::DefaultMaxEvaluations(Method method) {
  constexpr int64_t kDefaultBudget = 1000;
  constexpr int64_t kDefaultFixedBudget = 10000;
  return method == Method::kFixed ? kDefaultFixedBudget : kDefaultBudget;
}

const Request* Optimizer::Ask() const {
  return result().status == RunStatus::kRunning ? run_->pending() : nullptr;
}

const Request* Optimizer::Peek() const { return run_->pending(); }

absl::StatusOr<EvaluationRecord> Optimizer::Tell(const Answer& answer) {
  return Tell(answer, nullptr);
}

absl::StatusOr<EvaluationRecord> Optimizer::Tell(const Answer& answer,
                                                 const std::function<bool()>& interrupted,
                                                 const std::function<bool(int64_t)>& may_use) {
  const Request* request = Ask();
  if (request == nullptr) {
    return absl::FailedPreconditionError("no request is pending: the run has stopped");
  }
  ZETAOPT_CORE_TRY(ValidateAnswer(problem(), *request, answer, run_->crew()));
  Interruption& interruption = run_->interruption();
  interruption.Watch(interrupted, may_use);
  EvaluationRecord record = run_->Tell(answer);
  interruption.Watch(nullptr, nullptr);
  if (interruption.has_come()) return absl::CancelledError("the step was interrupted");
  return record;
}

absl::Status Optimizer::RetryAfterOutage() {
  if (!result().outage) {
    return absl::FailedPreconditionError("the run was not stopped by failures in a row");
  }
  return run_->RetryAfterOutage();
}

absl::Status Optimizer::SetMaxEvaluations(int64_t max_evaluations) {
  ZETAOPT_CORE_TRY(ValidateBudget(max_evaluations));
  run_->SetMaxEvaluations(max_evaluations);
  return absl::OkStatus();
}

const Problem& Optimizer::problem() const { return run_->problem(); }
const Result& Optimizer::result() const { return run_->result(); }

void Optimizer::Save(const std::function<void(std::string_view)>& write) const {
  XXH3_state_t hash;
  XXH3_INITSTATE(&hash);
  XXH3_64bits_reset(&hash);
  Archive archive([&](std::string_view piece) {
    XXH3_64bits_update(&hash, piece.data(), piece.size());
    write(piece);
  });
  StateHeader header = StateHeader::Of(problem());
  archive(header);
  run_->Save(archive);
  uint64_t checksum = XXH3_64bits_digest(&hash);
  archive(checksum);
}

std::string Optimizer::Save() const {
  std::string state;
  Save([&](std::string_view piece) { state += piece; });
  return state;
}

}  // namespace zetaopt
