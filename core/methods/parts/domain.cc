#include "core/methods/parts/domain.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/base/vector_clones.h"
#include "core/methods/parts/constants.h"

namespace zetaopt {
namespace {

double Magnitude(double start) { return std::max(std::abs(start), 1.0); }

// The first guess: a true range, or else the variable's magnitude, or 1 if that is more.
double GuessScale(double start, double lower, double upper) {
  return IsTrueRange(start, lower, upper) ? upper - lower : Magnitude(start);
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
  double design = 0;
#pragma omp simd reduction(max : step, scaled_step, design)
  for (Index j = 0; j < size; ++j) {
    const double move = to[j] - from[j];
    const double scaled_move = move * inverse_scale[j];
    design = Larger(design, std::abs(to[j]));
    scaled_step = Larger(scaled_step, std::abs(scaled_move));
    step = Larger(step, std::abs(move));
    taken[j] = scaled_move;
  }
  return {step, scaled_step, design};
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

bool IsTrueRange(double start, double lower, double upper) {
  return upper - lower <= kWidestTrueRange * Magnitude(start);
}

Domain::Domain(const StandardProblem& problem)
    : lower_(LongVector(problem.lower)),
      upper_(LongVector(problem.upper)),
      scale_(LongVector(Vector::Zero(problem.variables()))),
      max_move_(problem.options.max_move.value_or(kInfinity)) {
  for (Index j = 0; j < scale_.size(); ++j) {
    const bool is_given = problem.scale.size() > 0 && lower_[j] < upper_[j];
    scale_[j] = is_given ? problem.scale[j] : GuessScale(problem.start[j], lower_[j], upper_[j]);
  }
  inverse_scale_ = LongVector(scale_);
  InvertScale();
  runaway_ = kRunaway * std::max(MaxNorm(scale_), MaxNorm(problem.start));
}

void Domain::InvertScale() {
  inverse_scale_ = (scale_.array() > 0).select(scale_.cwiseInverse(), 0);
}

void Domain::Rescale(const Vector& factors) {
  scale_.array() *= factors.array();
  InvertScale();
}

void Domain::Transfer(Archive& archive) {
  archive(scale_);
  archive.Require(scale_.size() == lower_.size());
  if (archive.reading()) InvertScale();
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

// Entry j is between 1/2 and 1 in size. Its size and sign come from the fractional parts of the
// multiples of the golden ratio, which no symmetry of a problem shares.
Vector Domain::Perturbation(const Vector& design, double length, int seed) const {
  Vector step(design.size());
  for (Index j = 0; j < step.size(); ++j) {
    const double spread =
        std::fmod(static_cast<double>((j + 1) * seed) * std::numbers::phi, 1.0) - 0.5;
    step[j] = length * (spread + std::copysign(0.5, spread));
    const double to = design[j] + step[j] * scale_[j];
    if (to < lower_[j] || to > upper_[j]) step[j] *= -1;
  }
  return step;
}

}  // namespace zetaopt
