// The C functions that describe a problem.

#include <cmath>
#include <limits>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cpp/c/handle.h"

namespace zetaopt::c {
namespace {

template <class Body>
int Describe(zetaopt_session* session, const Body& body) {
  return Guard(session, [&](zetaopt_session& handle) {
    if (handle.session) {
      return absl::FailedPreconditionError("the problem cannot change once its session is open");
    }
    if (handle.description_error.ok()) {
      handle.description_error = Contain([&] { return body(handle); });
    }
    return handle.description_error;
  });
}

void SetOrClear(const double* from, size_t count, std::vector<double>& to) {
  to.assign(from, from == nullptr ? from : from + count);
}

template <typename Count>
absl::Status SetCount(const char* name, double value, std::optional<Count>& count) {
  constexpr double kLargestExact = 0x1p53;
  if (!(std::abs(value) <= kLargestExact) || value != std::floor(value)) {
    return absl::InvalidArgumentError(absl::StrCat(name, " is ", value, ", not a whole number"));
  }
  if (!std::in_range<Count>(static_cast<int64_t>(value))) {
    return absl::InvalidArgumentError(absl::StrCat(name, " is ", value, ", which is out of range"));
  }
  count = static_cast<Count>(value);
  return absl::OkStatus();
}

absl::Status SetNumber(zetaopt_session& handle, int option, double value) {
  Options& options = handle.problem.options;
  const auto set = [](auto& field, auto to) {
    field = to;
    return absl::OkStatus();
  };
  switch (option) {
    case ZETAOPT_OPTION_MAXIMIZE:
      return set(handle.problem.objective.maximize, value != 0);
    case ZETAOPT_OPTION_ADJOINT:
      return set(handle.problem.derivative_form,
                 value != 0 ? DerivativeForm::kAdjoint : DerivativeForm::kJacobian);
    case ZETAOPT_OPTION_MAX_EVALUATIONS:
      return SetCount("max_evaluations", value, options.max_evaluations);
    case ZETAOPT_OPTION_ADJOINT_SOLVES:
      return SetCount("adjoint_solves", value, options.adjoint_solves);
    case ZETAOPT_OPTION_MAX_MOVE:
      return set(options.max_move, value);
    case ZETAOPT_OPTION_TOLERANCE:
      return set(options.tolerance, value);
    case ZETAOPT_OPTION_EQUALITY_TOLERANCE:
      return set(options.equality_tolerance, value);
    case ZETAOPT_OPTION_ZETA:
      return set(options.zeta, value);
    case ZETAOPT_OPTION_STEP:
      return set(options.step, value);
    case ZETAOPT_OPTION_KEEP_EVERY:
      return SetCount("keep_every", value, handle.opening.keep_every);
    case ZETAOPT_OPTION_GO_ON:
      return set(handle.opening.go_on, value != 0);
    case ZETAOPT_OPTION_TLS:
      return set(handle.connection.tls, value != 0);
    case ZETAOPT_OPTION_CONNECT_TIMEOUT:
      return set(handle.connection.connect_timeout, value);
    case ZETAOPT_OPTION_RECONNECT_TIMEOUT:
      return set(handle.connection.reconnect_timeout, value);
    default:
      return absl::InvalidArgumentError(absl::StrCat("option ", option, " does not take a number"));
  }
}

absl::Status SetMethod(const std::string& name, Method& method) {
  if (name == "adaptive") {
    method = Method::kAdaptive;
  } else if (name == "momentum") {
    method = Method::kMomentum;
  } else if (name == "fixed") {
    method = Method::kFixed;
  } else {
    return absl::InvalidArgumentError(
        absl::StrCat("method is \"", name, "\", but must be adaptive, momentum or fixed"));
  }
  return absl::OkStatus();
}

absl::Status SetText(zetaopt_session& handle, int option, const std::string& value) {
  const auto set = [&](std::string& field) {
    field = value;
    return absl::OkStatus();
  };
  switch (option) {
    case ZETAOPT_OPTION_METHOD:
      return SetMethod(value, handle.problem.options.method);
    case ZETAOPT_OPTION_OBJECTIVE_NAME:
      return set(handle.problem.objective.name);
    case ZETAOPT_OPTION_MODEL:
      return set(handle.opening.model);
    case ZETAOPT_OPTION_SERVER:
      return set(handle.connection.server);
    case ZETAOPT_OPTION_TOKEN:
      return set(handle.connection.token);
    case ZETAOPT_OPTION_TOKEN_FILE:
      return set(handle.connection.token_file);
    case ZETAOPT_OPTION_CA_FILE:
      return set(handle.connection.ca_file);
    case ZETAOPT_OPTION_CERT_FILE:
      return set(handle.connection.cert_file);
    case ZETAOPT_OPTION_KEY_FILE:
      return set(handle.connection.key_file);
    default:
      return absl::InvalidArgumentError(absl::StrCat("option ", option, " does not take text"));
  }
}

// The others keep the names that the server would give them.
absl::Status SetName(const char* symbol, int64_t count, int64_t index, const char* name,
                     std::vector<std::string>& names) {
  if (index < 0 || index >= count) {
    return absl::InvalidArgumentError(
        absl::StrCat("cannot name ", symbol, "[", index, "]: there are ", count));
  }
  if (name == nullptr) return absl::InvalidArgumentError("name is NULL");
  for (auto i = static_cast<int64_t>(names.size()); i < count; ++i) {
    names.push_back(absl::StrCat(symbol, "[", i, "]"));
  }
  names[index] = name;
  return absl::OkStatus();
}

}  // namespace
}  // namespace zetaopt::c

int zetaopt_set_bounds(zetaopt_session* session, const double* lower, const double* upper) {
  return zetaopt::c::Describe(session, [&](zetaopt_session& handle) {
    zetaopt::Variables& variables = handle.problem.variables;
    zetaopt::c::SetOrClear(lower, variables.start.size(), variables.lower);
    zetaopt::c::SetOrClear(upper, variables.start.size(), variables.upper);
    return absl::OkStatus();
  });
}

int zetaopt_set_limits(zetaopt_session* session, const double* lower, const double* upper) {
  return zetaopt::c::Describe(session, [&](zetaopt_session& handle) {
    zetaopt::Constraints& constraints = handle.problem.constraints;
    zetaopt::c::SetOrClear(lower, constraints.count, constraints.lower);
    zetaopt::c::SetOrClear(upper, constraints.count, constraints.upper);
    constraints.upper.resize(constraints.count, std::numeric_limits<double>::infinity());
    return absl::OkStatus();
  });
}

int zetaopt_set_number(zetaopt_session* session, int option, double value) {
  return zetaopt::c::Describe(session, [&](zetaopt_session& handle) {
    return zetaopt::c::SetNumber(handle, option, value);
  });
}

int zetaopt_set_text(zetaopt_session* session, int option, const char* value) {
  return zetaopt::c::Describe(session, [&](zetaopt_session& handle) {
    return zetaopt::c::SetText(handle, option, value == nullptr ? "" : value);
  });
}

int zetaopt_name_variable(zetaopt_session* session, int64_t index, const char* name) {
  return zetaopt::c::Describe(session, [&](zetaopt_session& handle) {
    zetaopt::Variables& variables = handle.problem.variables;
    return zetaopt::c::SetName("x", std::ssize(variables.start), index, name, variables.names);
  });
}

int zetaopt_name_constraint(zetaopt_session* session, int64_t index, const char* name) {
  return zetaopt::c::Describe(session, [&](zetaopt_session& handle) {
    zetaopt::Constraints& constraints = handle.problem.constraints;
    return zetaopt::c::SetName("g", constraints.count, index, name, constraints.names);
  });
}
