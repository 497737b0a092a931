#include "core/methods/parts/domain.h"

#include <algorithm>
#include <cmath>

#include "core/base/vector_clones.h"

namespace zetaopt {
namespace {

// A variable's range is its scale, unless the bounds only stand for "none". Both tests for that are
// needed, since a start of zero says nothing of a variable's size.
double InferScale(double start, double lower, double upper) {
  constexpr double kStandsForInfinity = 1e19;
  constexpr double kWidestRangeOverStart = 1e4;
  const double range = upper - lower;
  const bool is_loose =
      start == 0 ? range >= kStandsForInfinity : range > kWidestRangeOverStart * std::abs(start);
  return is_loose ? std::min(range, std::max(std::abs(start), 1.0)) : range;
}

[[gnu::always_inline]] inline double Within(double value, double lower, double upper) {
  const double raised = Larger(value, lower);
  return upper < raised ? upper : raised;
}

ZETAOPT_VECTOR_CLONES void MoveWithin(Index size, const double* from, const double* step,
                                      const double* scale, double length, double max_move,
                                      const double* lower, const double* upper, double* to) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) {
    const double move = Within(length * (step[j] * scale[j]), -max_move, max_move);
    to[j] = Within(from[j] + move, lower[j], upper[j]);
  }
}

ZETAOPT_VECTOR_CLONES Domain::Reach MeasureMove(Index size, const double* from, const double* to,
                                                const double* inverse_scale, double* taken) {
  double step = 0;
  double scaled_step = 0;
  double scaled_design = 0;
#pragma omp simd reduction(max : step, scaled_step, scaled_design)
  for (Index j = 0; j < size; ++j) {
    const double move = to[j] - from[j];
    const double scaled_move = move * inverse_scale[j];
    scaled_design = Larger(scaled_design, std::abs(to[j] * inverse_scale[j]));
    scaled_step = Larger(scaled_step, std::abs(scaled_move));
    step = Larger(step, std::abs(move));
    taken[j] = scaled_move;
  }
  return {step, scaled_step, scaled_design};
}

ZETAOPT_VECTOR_CLONES void MarkFree(Index size, const double* design, const double* gradient,
                                    const double* lower, const double* upper, uint8_t* free) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) {
    free[j] = !(((design[j] <= lower[j]) & (gradient[j] >= 0)) |
                ((design[j] >= upper[j]) & (gradient[j] <= 0)));
  }
}

}  // namespace

Domain::Domain(const StandardProblem& problem)
    : lower_(LongVector(problem.lower)),
      upper_(LongVector(problem.upper)),
      scale_(LongVector(Vector::Zero(problem.variables()))),
      max_move_(problem.options.max_move.value_or(kInfinity)) {
  for (Index j = 0; j < scale_.size(); ++j) {
    const bool is_given = problem.scale.size() > 0 && lower_[j] < upper_[j];
    scale_[j] = is_given ? problem.scale[j] : InferScale(problem.start[j], lower_[j], upper_[j]);
  }
  inverse_scale_ = LongVector((scale_.array() > 0).select(scale_.cwiseInverse(), 0).matrix());
}

void Domain::Move(const Vector& from, const Vector& step, double length, Vector& to) const {
  to.resize(from.size());
  Vector taken(from.size());
  Move({0, from.size()}, from, step, length, to, taken.data());
}

Domain::Reach Domain::Move(Block block, const Vector& from, const Vector& step, double length,
                           Vector& to, double* taken) const {
  const Index first = block.begin;
  MoveWithin(block.size, &from[first], &step[first], &scale_[first], length, max_move_,
             &lower_[first], &upper_[first], &to[first]);
  const auto measure = [&] {
    return MeasureMove(block.size, &from[first], &to[first], &inverse_scale_[first], taken);
  };
  if (const Reach reach = measure(); reach.step <= max_move_) return reach;
  // A sum was rounded past max_move.
  for (Index j = first; j < first + block.size; ++j) {
    while (std::abs(to[j] - from[j]) > max_move_) to[j] = std::nextafter(to[j], from[j]);
  }
  return measure();
}

Vector Domain::FreeOf(const Vector& design, const Vector& gradient) const {
  Mask free(design.size());
  FindFree({0, design.size()}, design, gradient, free);
  return free.cast<double>();
}

void Domain::FindFree(Block block, const Vector& design, const Vector& gradient, Mask& free) const {
  const Index j = block.begin;
  MarkFree(block.size, &design[j], &gradient[j], &lower_[j], &upper_[j], &free[j]);
}

bool Domain::IsRunaway(const Vector& design) const {
  return MaxNorm(design.cwiseProduct(inverse_scale_)) > kFarthest;
}

}  // namespace zetaopt
