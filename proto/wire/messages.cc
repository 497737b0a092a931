#include "proto/wire/messages.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "proto/wire/text.h"

namespace zetaopt::wire {
namespace {

// Each plain enum lists its values in the API's order, and lacks the API's leading UNSPECIFIED.
static_assert(static_cast<int>(Method::kMomentum) + 1 == v1::Method_MAX);
static_assert(static_cast<int>(DerivativeForm::kAdjoint) + 1 == v1::DerivativeForm_MAX);
static_assert(static_cast<int>(Filter::kHelmholtz) + 1 == v1::Filter_MAX);
static_assert(static_cast<int>(RunStatus::kCancelled) + 1 == v1::RunStatus_MAX);
static_assert(static_cast<int>(Outcome::kFailed) + 1 == v1::Outcome_MAX);

template <class Api, class Plain>
Api ToApiEnum(Plain value) {
  return static_cast<Api>(static_cast<int>(value) + 1);
}

// UNSPECIFIED reads as the first value, which is the default.
template <class Plain>
Plain ToPlainEnum(int value) {
  return static_cast<Plain>(std::max(value - 1, 0));
}

absl::Status UnknownValue(const char* field, int value) {
  return absl::InvalidArgumentError(absl::StrCat(field, " has the unknown value ", value));
}

template <class T>
std::optional<T> ValueIf(bool present, T value) {
  return present ? std::optional<T>(value) : std::nullopt;
}

void WriteOptions(const Options& options, v1::Options* message) {
  message->set_method(ToApiEnum<v1::Method>(options.method));
  if (options.max_evaluations) message->set_max_evaluations(*options.max_evaluations);
  if (options.max_move) message->set_max_move(*options.max_move);
  if (options.tolerance) message->set_tolerance(*options.tolerance);
  if (options.equality_tolerance) message->set_equality_tolerance(*options.equality_tolerance);
  if (options.zeta) message->set_zeta(*options.zeta);
  if (options.step) message->set_step(*options.step);
  if (options.adjoint_solves) message->set_adjoint_solves(*options.adjoint_solves);
}

Options ReadOptions(const v1::Options& message) {
  return {
      .method = ToPlainEnum<Method>(message.method()),
      .max_evaluations = ValueIf(message.has_max_evaluations(), message.max_evaluations()),
      .max_move = ValueIf(message.has_max_move(), message.max_move()),
      .tolerance = ValueIf(message.has_tolerance(), message.tolerance()),
      .equality_tolerance = ValueIf(message.has_equality_tolerance(), message.equality_tolerance()),
      .zeta = ValueIf(message.has_zeta(), message.zeta()),
      .step = ValueIf(message.has_step(), message.step()),
      .adjoint_solves = ValueIf(message.has_adjoint_solves(), message.adjoint_solves()),
  };
}

void WriteShape(const Shape& shape, v1::Shape* message) {
  message->set_filter(ToApiEnum<v1::Filter>(shape.filter));
  message->set_radius(shape.radius);
  if (shape.damping_radius) message->set_damping_radius(*shape.damping_radius);
  for (const Plane& plane : shape.mirrors) {
    v1::Plane* mirror = message->add_mirrors();
    mirror->mutable_point()->Add(plane.point.begin(), plane.point.end());
    mirror->mutable_normal()->Add(plane.normal.begin(), plane.normal.end());
  }
}

absl::StatusOr<Shape> ReadShape(const v1::Shape& message) {
  if (!v1::Filter_IsValid(message.filter())) return UnknownValue("shape.filter", message.filter());
  Shape shape;
  shape.filter = ToPlainEnum<Filter>(message.filter());
  shape.radius = message.radius();
  shape.damping_radius = ValueIf(message.has_damping_radius(), message.damping_radius());
  for (const v1::Plane& mirror : message.mirrors()) {
    if (mirror.point_size() != 3 || mirror.normal_size() != 3) {
      return absl::InvalidArgumentError(absl::StrCat("shape.mirrors[", shape.mirrors.size(),
                                                     "] needs 3 numbers in point and 3 in normal"));
    }
    Plane& plane = shape.mirrors.emplace_back();
    std::copy_n(mirror.point().begin(), 3, plane.point.begin());
    std::copy_n(mirror.normal().begin(), 3, plane.normal.begin());
  }
  return shape;
}

}  // namespace

v1::Problem ToProto(const Problem& problem) {
  v1::Problem head;
  head.set_variable_count(static_cast<int64_t>(problem.variables.start.size()));
  head.set_constraint_count(problem.constraints.count);
  head.set_objective_name(ToUtf8(problem.objective.name));
  head.set_maximize(problem.objective.maximize);
  head.set_derivative_form(ToApiEnum<v1::DerivativeForm>(problem.derivative_form));
  WriteOptions(problem.options, head.mutable_options());
  if (problem.shape) WriteShape(*problem.shape, head.mutable_shape());
  return head;
}

absl::StatusOr<Problem> FromProto(const v1::Problem& head) {
  if (!v1::DerivativeForm_IsValid(head.derivative_form())) {
    return UnknownValue("derivative_form", head.derivative_form());
  }
  if (!v1::Method_IsValid(head.options().method())) {
    return UnknownValue("options.method", head.options().method());
  }
  Problem problem;
  if (!head.objective_name().empty()) problem.objective.name = head.objective_name();
  problem.objective.maximize = head.maximize();
  problem.constraints.count = head.constraint_count();
  problem.derivative_form = ToPlainEnum<DerivativeForm>(head.derivative_form());
  problem.options = ReadOptions(head.options());
  if (head.has_shape()) {
    absl::StatusOr<Shape> shape = ReadShape(head.shape());
    if (!shape.ok()) return shape.status();
    problem.shape = *std::move(shape);
  }
  return problem;
}

v1::RunStatus ToProto(RunStatus status) { return ToApiEnum<v1::RunStatus>(status); }

RunStatus FromProto(v1::RunStatus status) {
  return v1::RunStatus_IsValid(status) ? ToPlainEnum<RunStatus>(status) : RunStatus::kStalled;
}

v1::EvaluationRecord ToProto(const EvaluationRecord& record) {
  v1::EvaluationRecord message;
  message.set_number(record.number);
  message.set_outcome(ToApiEnum<v1::Outcome>(record.outcome));
  message.set_reason(ToUtf8(record.reason));
  if (record.objective) message.set_objective(*record.objective);
  if (record.worst_constraint) message.set_worst_constraint(*record.worst_constraint);
  message.set_worst_index(record.worst_index);
  message.set_feasible(record.feasible);
  message.set_step(record.step);
  if (record.centrality) message.set_centrality(*record.centrality);
  if (record.zeta) message.set_zeta(*record.zeta);
  if (record.optimality) message.set_optimality(*record.optimality);
  return message;
}

EvaluationRecord FromProto(const v1::EvaluationRecord& message) {
  return {
      .number = message.number(),
      .outcome = v1::Outcome_IsValid(message.outcome()) ? ToPlainEnum<Outcome>(message.outcome())
                                                        : Outcome::kRejected,
      .reason = message.reason(),
      .objective = ValueIf(message.has_objective(), message.objective()),
      .worst_constraint = ValueIf(message.has_worst_constraint(), message.worst_constraint()),
      .worst_index = message.worst_index(),
      .feasible = message.feasible(),
      .step = message.step(),
      .centrality = ValueIf(message.has_centrality(), message.centrality()),
      .zeta = ValueIf(message.has_zeta(), message.zeta()),
      .optimality = ValueIf(message.has_optimality(), message.optimality()),
  };
}

v1::ConstraintReport ToProto(const ConstraintReport& report) {
  v1::ConstraintReport message;
  message.set_index(report.index);
  message.set_name(ToUtf8(report.name));
  message.set_value(report.value);
  message.set_limit(report.limit);
  message.set_is_lower(report.is_lower);
  message.set_multiplier(report.multiplier);
  message.set_violated(report.violated);
  return message;
}

ConstraintReport FromProto(const v1::ConstraintReport& message) {
  return {
      .index = message.index(),
      .name = message.name(),
      .value = message.value(),
      .limit = message.limit(),
      .is_lower = message.is_lower(),
      .multiplier = message.multiplier(),
      .violated = message.violated(),
  };
}

}  // namespace zetaopt::wire
