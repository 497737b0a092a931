// Estimates of the memory that a session takes, in bytes.

#ifndef ZETAOPT_SERVER_SESSIONS_FOOTPRINT_H_
#define ZETAOPT_SERVER_SESSIONS_FOOTPRINT_H_

#include <cstdint>

#include "zetaopt/conversation.h"
#include "zetaopt/problem.h"
#include "zetaopt/v1/problem.pb.h"

namespace zetaopt::server {

// Of their arrays.
int64_t BytesOf(const Problem& problem);
int64_t BytesOf(const Answer& answer);

// What a session holds between calls: its problem, and an optimizer that works with Jacobians of
// `jacobian_bytes`.
int64_t RestingBytes(const v1::Problem& head, int64_t problem_bytes, int64_t jacobian_bytes);

// The most that it needs at one time, given what it holds at rest: while it is loaded, its snapshot
// or an answer's frames are in memory too, beside the upload that made it load. What would take a
// session past the limit is refused, so that none that is stored is too large to go on.
int64_t PeakBytes(int64_t resting_bytes, int64_t answer_bytes);

// Reading an array from the store takes its bytes, and then the array beside them.
inline constexpr int64_t kCopiesWhileRead = 2;

// Of the values, the gradient and as many adjoint products as a request may ask for.
int64_t PlainAnswerBytes(const v1::Problem& head);

}  // namespace zetaopt::server

#endif  // ZETAOPT_SERVER_SESSIONS_FOOTPRINT_H_
