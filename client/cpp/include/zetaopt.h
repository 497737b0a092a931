/* The C interface of zetaopt: an ask/tell client of zetaopt-server. Link with -lzetaopt.
 *
 *   zetaopt_session* s = zetaopt_new(n, x, m);
 *   zetaopt_set_bounds(s, lower, upper);
 *   zetaopt_open(s, "wing-3");
 *   while ((request = zetaopt_ask(s, x)) > 0) {
 *     if (request == ZETAOPT_VALUES) zetaopt_tell_values(s, f, g);
 *     else zetaopt_tell_jacobian(s, gradient, jacobian);
 *   }
 *   if (request < 0) fputs(zetaopt_error(s), stderr);
 *   else zetaopt_best(s, x, &f, g, NULL);
 *   zetaopt_free(s);
 *
 * A function that returns int gives a negative zetaopt_code on failure. A failure to set up, or a
 * refused answer, is also returned by the next zetaopt_ask, so the loop above misses none. Arrays
 * are copied, indices count from 0, and a session is for one thread at a time. */

#ifndef ZETAOPT_H_
#define ZETAOPT_H_

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct zetaopt_session zetaopt_session;

typedef enum zetaopt_code {
  ZETAOPT_OK = 0,
  /* A wrong argument, problem or answer, or a call out of turn. A corrected answer is accepted. */
  ZETAOPT_ERROR_INVALID = -1,
  /* No server answered in time. The same call may be made again. */
  ZETAOPT_ERROR_UNREACHABLE = -2,
  /* The token is missing or unknown, or may not do this. */
  ZETAOPT_ERROR_DENIED = -3,
  ZETAOPT_ERROR_OTHER = -4
} zetaopt_code;

/* What zetaopt_ask wants. */
typedef enum zetaopt_request {
  ZETAOPT_DONE = 0,
  /* The objective and the constraints at a new design. */
  ZETAOPT_VALUES = 1,
  /* The derivatives at a design whose values are known: nearly always the latest. */
  ZETAOPT_DERIVATIVES = 2
} zetaopt_request;

/* Options that are numbers. */
typedef enum zetaopt_number_option {
  ZETAOPT_OPTION_MAXIMIZE = 1, /* 1 or 0 */
  ZETAOPT_OPTION_ADJOINT = 2,  /* 1 to answer with zetaopt_tell_products */
  ZETAOPT_OPTION_MAX_EVALUATIONS = 3,
  ZETAOPT_OPTION_MAX_MOVE = 4,
  ZETAOPT_OPTION_TOLERANCE = 5,
  ZETAOPT_OPTION_EQUALITY_TOLERANCE = 6,
  ZETAOPT_OPTION_ZETA = 7,
  ZETAOPT_OPTION_STEP = 8,
  ZETAOPT_OPTION_KEEP_EVERY = 9,
  ZETAOPT_OPTION_TLS = 10,               /* 1 or 0 */
  ZETAOPT_OPTION_CONNECT_TIMEOUT = 11,   /* seconds */
  ZETAOPT_OPTION_RECONNECT_TIMEOUT = 12, /* seconds */
  /* 1 to continue from the best design if the run has ended, or if its limits, bounds or options
   * have changed. */
  ZETAOPT_OPTION_GO_ON = 13,
  /* Adjoint form: the most sets of weights in a request. Default: 1. */
  ZETAOPT_OPTION_ADJOINT_SOLVES = 14
} zetaopt_number_option;

/* Options that are text. Those of the connection default to the ZETAOPT_* environment variables. */
typedef enum zetaopt_text_option {
  ZETAOPT_OPTION_METHOD = 101, /* "adaptive", "momentum" or "fixed" */
  ZETAOPT_OPTION_OBJECTIVE_NAME = 102,
  ZETAOPT_OPTION_SERVER = 103, /* HOST:PORT, or several with commas between */
  ZETAOPT_OPTION_TOKEN = 104,
  ZETAOPT_OPTION_TOKEN_FILE = 105,
  ZETAOPT_OPTION_CA_FILE = 106,
  ZETAOPT_OPTION_CERT_FILE = 107,
  ZETAOPT_OPTION_KEY_FILE = 108,
  /* A fingerprint of the simulation model. A session that has another one is not resumed. */
  ZETAOPT_OPTION_MODEL = 109
} zetaopt_text_option;

/* A problem of n variables and m constraints. NULL only if memory is out; the other functions take
 * that for an error. */
zetaopt_session* zetaopt_new(int64_t n, const double* start, int64_t m);
/* Leaves the session on the server, to be resumed. */
void zetaopt_free(zetaopt_session* session);

/* These describe the problem, before zetaopt_open. */

/* n bounds each, or NULL for none. */
int zetaopt_set_bounds(zetaopt_session* session, const double* lower, const double* upper);
/* m limits each, or NULL for none. Without this call the constraints are g <= 0. */
int zetaopt_set_limits(zetaopt_session* session, const double* lower, const double* upper);
int zetaopt_set_number(zetaopt_session* session, int option, double value);
int zetaopt_set_text(zetaopt_session* session, int option, const char* value);
int zetaopt_name_variable(zetaopt_session* session, int64_t index, const char* name);
int zetaopt_name_constraint(zetaopt_session* session, int64_t index, const char* name);

/* Creates the session on the server, or resumes the one of that name. NULL picks a new name. */
int zetaopt_open(zetaopt_session* session, const char* name);

/* Returns a zetaopt_request, and unless that is ZETAOPT_DONE, copies its design to x[n]. */
int zetaopt_ask(zetaopt_session* session, double* x);
/* The number of the design that was asked about, from 1. */
int64_t zetaopt_design_number(const zetaopt_session* session);
/* Adjoint form: how many sets of weights the request has, and set k of them, as weights[m]. */
int zetaopt_weight_sets(const zetaopt_session* session);
int zetaopt_weights(zetaopt_session* session, int k, double* weights);

/* These answer the request, and return once the answer is stored durably. */

int zetaopt_tell_values(zetaopt_session* session, double objective, const double* constraints);
/* gradient[n], and jacobian[m * n] with the gradient of constraint i at jacobian[i * n]. */
int zetaopt_tell_jacobian(zetaopt_session* session, const double* gradient, const double* jacobian);
/* Compressed rows: row i is at row_starts[i] up to row_starts[i + 1] in columns and values. */
int zetaopt_tell_sparse_jacobian(zetaopt_session* session, const double* gradient,
                                 const int64_t* row_starts, const int32_t* columns,
                                 const double* values);
/* For each set k of weights, products[k * n] starts sum_i weights[i] * (gradient of g[i]). */
int zetaopt_tell_products(zetaopt_session* session, const double* gradient, const double* products);
/* The simulation failed; the optimizer backs off. */
int zetaopt_tell_failure(zetaopt_session* session, const char* reason);

/* The best design so far: x[n], objective, constraints[m] and multipliers[m]. Any may be NULL.
 * The multipliers are NaN until there is an estimate. */
int zetaopt_best(zetaopt_session* session, double* x, double* objective, double* constraints,
                 double* multipliers);
int64_t zetaopt_evaluations(const zetaopt_session* session);
/* 1 if the run is stalled by failures in a row, or else 0. Opening it again tries them anew. */
int zetaopt_outage(const zetaopt_session* session);

/* Each text is valid until the next call that changes the session. */

/* "running", "converged", "infeasible", "stalled", "limit" or "cancelled"; "" before it is open. */
const char* zetaopt_status(const zetaopt_session* session);
/* Why the run stopped, and what to try. */
const char* zetaopt_message(const zetaopt_session* session);
/* What went wrong in the last call that failed. */
const char* zetaopt_error(const zetaopt_session* session);

#ifdef __cplusplus
}
#endif

#endif /* ZETAOPT_H_ */
