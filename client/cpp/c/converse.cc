// The C functions that ask, tell and read the result.

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/cpp/c/handle.h"

namespace zetaopt::c {
namespace {

absl::Status NotOpen() { return absl::FailedPreconditionError("the session has not been opened"); }

absl::Status OpenSession(zetaopt_session& handle, const char* name) {
  if (!handle.description_error.ok()) return handle.description_error;
  absl::StatusOr<client::Client> client = client::Client::Create(handle.connection);
  if (!client.ok()) return client.status();
  absl::StatusOr<client::Session> session =
      client->Open(name == nullptr ? "" : name, handle.problem, handle.opening);
  if (!session.ok()) return session.status();
  handle.session = *std::move(session);
  return absl::OkStatus();
}

// `fill(n, m)` copies the caller's arrays into `answer`.
template <class Fill>
int TellWith(zetaopt_session& handle, const Answer& answer, const Fill& fill) noexcept {
  if (handle.request == nullptr) {
    return Guard(&handle, [](zetaopt_session& /*handle*/) {
      return absl::FailedPreconditionError("there is no request to answer: ask for one first");
    });
  }
  handle.unheeded_error = Contain([&] {
    absl::Status status =
        fill(std::ssize(handle.problem.variables.start), handle.problem.constraints.count);
    if (status.ok()) status = handle.session->Tell(answer);
    if (status.ok()) handle.request = nullptr;
    return status;
  });
  return Report(handle, handle.unheeded_error);
}

// `fill(derivatives, n, m)` copies the constraints' part.
template <class Fill>
int TellDerivatives(zetaopt_session* session, const double* gradient, const Fill& fill) {
  if (session == nullptr) return ZETAOPT_ERROR_INVALID;
  return TellWith(*session, session->derivatives, [&](int64_t n, int64_t m) {
    Derivatives& derivatives = *session->derivatives.derivatives;
    derivatives.jacobian.values.clear();
    derivatives.jacobian.row_starts.clear();
    derivatives.jacobian.columns.clear();
    derivatives.products.clear();
    absl::Status status = CopyIn("gradient", gradient, n, derivatives.gradient);
    return status.ok() ? fill(derivatives, n, m) : status;
  });
}

void CopyOut(const std::vector<double>& from, double* to) {
  if (to != nullptr) std::copy(from.begin(), from.end(), to);
}

}  // namespace
}  // namespace zetaopt::c

int zetaopt_open(zetaopt_session* session, const char* name) {
  return zetaopt::c::Guard(session, [&](zetaopt_session& handle) {
    if (handle.session) return absl::FailedPreconditionError("the session is open already");
    return handle.unheeded_error = zetaopt::c::OpenSession(handle, name);
  });
}

int zetaopt_ask(zetaopt_session* session, double* x) {
  const int code = zetaopt::c::Guard(session, [&](zetaopt_session& handle) {
    if (!handle.unheeded_error.ok()) return handle.unheeded_error;
    if (!handle.session) return zetaopt::c::NotOpen();
    absl::StatusOr<const zetaopt::Request*> request = handle.session->Ask();
    handle.request = request.value_or(nullptr);
    return request.status();
  });
  if (code != ZETAOPT_OK) return code;
  if (session->request == nullptr) return ZETAOPT_DONE;
  zetaopt::c::CopyOut(session->request->design, x);
  return session->request->kind == zetaopt::RequestKind::kValues ? ZETAOPT_VALUES
                                                                 : ZETAOPT_DERIVATIVES;
}

int64_t zetaopt_design_number(const zetaopt_session* session) {
  return session != nullptr && session->request != nullptr ? session->request->evaluation : 0;
}

int zetaopt_weight_sets(const zetaopt_session* session) {
  if (session == nullptr || session->request == nullptr) return 0;
  return static_cast<int>(session->request->weights.size());
}

int zetaopt_weights(zetaopt_session* session, int k, double* weights) {
  return zetaopt::c::Guard(session, [&](zetaopt_session& handle) {
    if (const int sets = zetaopt_weight_sets(session); k < 0 || k >= sets) {
      return absl::InvalidArgumentError(
          absl::StrCat("the request has ", sets, " sets of weights, so no set ", k));
    }
    zetaopt::c::CopyOut(handle.request->weights[k], weights);
    return absl::OkStatus();
  });
}

int zetaopt_tell_values(zetaopt_session* session, double objective, const double* constraints) {
  if (session == nullptr) return ZETAOPT_ERROR_INVALID;
  return zetaopt::c::TellWith(*session, session->values, [&](int64_t /*n*/, int64_t m) {
    zetaopt::Values& values = *session->values.values;
    values.objective = objective;
    return zetaopt::c::CopyIn("constraints", constraints, m, values.constraints);
  });
}

int zetaopt_tell_jacobian(zetaopt_session* session, const double* gradient,
                          const double* jacobian) {
  return zetaopt::c::TellDerivatives(
      session, gradient, [&](zetaopt::Derivatives& derivatives, int64_t n, int64_t m) {
        return zetaopt::c::CopyIn("jacobian", jacobian, m * n, derivatives.jacobian.values);
      });
}

int zetaopt_tell_sparse_jacobian(zetaopt_session* session, const double* gradient,
                                 const int64_t* row_starts, const int32_t* columns,
                                 const double* values) {
  using zetaopt::c::CopyIn;
  return zetaopt::c::TellDerivatives(
      session, gradient, [&](zetaopt::Derivatives& derivatives, int64_t /*n*/, int64_t m) {
        zetaopt::Jacobian& jacobian = derivatives.jacobian;
        absl::Status status = CopyIn("row_starts", row_starts, m + 1, jacobian.row_starts);
        if (!status.ok()) return status;
        // The last says how far to read in the other two arrays.
        if (row_starts[0] != 0 || !std::is_sorted(row_starts, row_starts + m + 1)) {
          return absl::InvalidArgumentError("row_starts must begin at 0, and never fall");
        }
        status = CopyIn("columns", columns, row_starts[m], jacobian.columns);
        status.Update(CopyIn("values", values, row_starts[m], jacobian.values));
        return status;
      });
}

int zetaopt_tell_products(zetaopt_session* session, const double* gradient,
                          const double* products) {
  return zetaopt::c::TellDerivatives(
      session, gradient, [&](zetaopt::Derivatives& derivatives, int64_t n, int64_t /*m*/) {
        const int sets = zetaopt_weight_sets(session);
        if (sets > 0 && products == nullptr) return absl::InvalidArgumentError("products is NULL");
        for (int k = 0; k < sets; ++k) {
          derivatives.products.emplace_back(products + k * n, products + (k + 1) * n);
        }
        return absl::OkStatus();
      });
}

int zetaopt_tell_failure(zetaopt_session* session, const char* reason) {
  if (session == nullptr) return ZETAOPT_ERROR_INVALID;
  zetaopt::Answer answer;
  return zetaopt::c::TellWith(*session, answer, [&](int64_t /*n*/, int64_t /*m*/) {
    answer.failure = reason == nullptr ? "the simulation failed" : reason;
    return absl::OkStatus();
  });
}

int zetaopt_best(zetaopt_session* session, double* x, double* objective, double* constraints,
                 double* multipliers) {
  return zetaopt::c::Guard(session, [&](zetaopt_session& handle) {
    if (!handle.session) return zetaopt::c::NotOpen();
    absl::StatusOr<zetaopt::Result> result = handle.session->GetResult();
    if (!result.ok()) return result.status();
    std::optional<zetaopt::Design>& best = result->best;
    if (!best) return absl::FailedPreconditionError("no simulation has succeeded yet");
    best->multipliers.resize(best->constraints.size(), std::numeric_limits<double>::quiet_NaN());
    zetaopt::c::CopyOut(best->x, x);
    zetaopt::c::CopyOut(best->constraints, constraints);
    zetaopt::c::CopyOut(best->multipliers, multipliers);
    if (objective != nullptr) *objective = best->record.objective.value_or(0);
    return absl::OkStatus();
  });
}

int64_t zetaopt_evaluations(const zetaopt_session* session) {
  return session != nullptr && session->session ? session->session->info().evaluations : 0;
}

int zetaopt_outage(const zetaopt_session* session) {
  return session != nullptr && session->session && session->session->info().outage ? 1 : 0;
}

const char* zetaopt_status(const zetaopt_session* session) {
  if (session == nullptr || !session->session) return "";
  switch (session->session->info().status) {
    case zetaopt::RunStatus::kRunning:
      return "running";
    case zetaopt::RunStatus::kConverged:
      return "converged";
    case zetaopt::RunStatus::kInfeasible:
      return "infeasible";
    case zetaopt::RunStatus::kStalled:
      return "stalled";
    case zetaopt::RunStatus::kLimit:
      return "limit";
    case zetaopt::RunStatus::kCancelled:
      return "cancelled";
  }
  return "";
}

const char* zetaopt_message(const zetaopt_session* session) {
  return session != nullptr && session->session ? session->session->info().message.c_str() : "";
}
