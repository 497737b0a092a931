#include "client/cli/simulation/difference_evidence.h"

#include <algorithm>
#include <cmath>

namespace zetaopt::cli {
namespace {

// The limits of the relative noise e: doubles, and about four digits. Neither has a round root, for
// a round step could give exact values that look rounded.
constexpr double kLeastNoise = 1e-15;
constexpr double kMostNoise = 5e-4;
// The longest length that is looked for, as a multiple of the variable's value or of 1.
constexpr double kFarthestLength = 1e9;
// A second difference, f(x + h) - 2 f(x) + f(x - h), holds four values' worth of noise.
constexpr double kNoisesInStencil = 4;

}  // namespace

std::vector<const Stencil*> DifferenceEvidence::Column::Good() const {
  std::vector<const Stencil*> good;
  for (const Stencil& stencil : stencils) {
    if (stencil.successes() > 0) good.push_back(&stencil);
  }
  return good;
}

void DifferenceEvidence::Assess() {
  std::vector<const Stencil*> latest(columns.size());
  for (size_t j = 0; j < columns.size(); ++j) {
    if (const auto good = columns[j].Good(); !good.empty()) latest[j] = good.back();
  }
  double relative_noise = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    Row& row = rows[i];
    row.noise = RoundingOfDigits(row.values);
    if (!memory.scatter.empty())
      row.noise.absolute = std::max(row.noise.absolute, memory.scatter[i]);
    const double noise = row.noise.At(row.base());
    double largest_change = 0;
    double variation = noise;
    row.largest_rise = 0;
    for (size_t j = 0; j < columns.size(); ++j) {
      if (latest[j] == nullptr) continue;
      const double rise = latest[j]->Rise(i);
      row.largest_rise = std::max(row.largest_rise, rise);
      largest_change = std::max(largest_change, rise + latest[j]->Bend(i));
      variation = std::max(variation, rise * std::max(columns[j].length / latest[j]->step(), 1.0));
    }
    row.size = std::abs(row.base()) + variation;
    row.has_changed = std::ranges::count(row.values, row.base()) < std::ssize(row.values);
    row.is_lost =
        largest_change <= 2 * noise && (memory.values.empty() || memory.values[i] != row.base());
    if (row.has_changed) relative_noise = std::max(relative_noise, noise / row.size);
  }
  if (relative_noise > 0)
    memory.relative_noise = std::clamp(relative_noise, kLeastNoise, kMostNoise);
}

double DifferenceEvidence::Step(size_t j, size_t order) const {
  return columns[j].length * std::pow(memory.relative_noise, 1 / static_cast<double>(order + 1));
}

double DifferenceEvidence::NoiseIn(size_t i, const Stencil& stencil) const {
  return kNoisesInStencil * rows[i].noise.At(std::abs(rows[i].base()) + stencil.LargestChange(i));
}

// The factor on the step at which the response changes by e^(-1/4) noises. That is half as many
// digits as a forward difference has at its best step.
double DifferenceEvidence::ResolvingFactor(size_t i, const Stencil& stencil) const {
  const double enough = rows[i].noise.At(rows[i].base()) * std::pow(memory.relative_noise, -0.25);
  const double rise = stencil.Rise(i);
  const double bend = stencil.Bend(i);
  return std::min(rise > 0 ? enough / rise : kUnseen,
                  bend > 0 ? std::sqrt(2 * enough / bend) : kUnseen);
}

double DifferenceEvidence::NeededFactor(size_t j) const {
  const Stencil& last = *columns[j].Good().back();
  double needed = 0;
  double least = kUnseen;
  for (size_t i = 0; i < rows.size(); ++i) {
    const double factor = ResolvingFactor(i, last);
    const bool matters = i == 0 && (memory.variables[j].ignored < kIgnored || factor < kUnseen);
    if (matters || rows[i].is_lost) needed = std::max(needed, factor);
    least = std::min(least, factor);
  }
  return least < kUnseen ? std::max(needed, least) : needed;
}

// A response's length L is the longer of |f' / f''| and sqrt(|f| / |f''|).
double DifferenceEvidence::ShareOfLength(size_t j) const {
  const std::vector<const Stencil*> good = columns[j].Good();
  const Stencil& last = *good.back();
  const Stencil* earlier = good.size() > 1 ? good[good.size() - 2] : nullptr;
  double share = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    double bend = last.Bend(i);
    double noise = NoiseIn(i, last);
    if (last.successes() == 1 && earlier != nullptr && earlier->step() < last.step()) {
      const double a = earlier->offset();
      const double b = last.offset();
      bend =
          std::abs(ParabolaThrough(a, earlier->change(i), b, last.change(i)).curvature) * (b * b);
      noise *= std::abs(b / a);
    }
    const double size = std::abs(rows[i].base()) + rows[i].largest_rise;
    // A square at its root has no length.
    if (bend <= noise || size <= noise) continue;
    const double rise = last.Rise(i);
    share = std::max(share, std::min(rise > 0 ? bend / rise : kUnseen, std::sqrt(bend / size)));
  }
  return share;
}

double DifferenceEvidence::Reach(size_t j) const {
  double noise = rows[0].is_lost ? kMostNoise : memory.relative_noise;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (const Row& row = rows[i]; (i == 0 || row.is_lost) && row.base() != 0)
      noise = std::max(noise, row.noise.At(row.base()) / std::abs(row.base()));
  }
  return std::min(noise, kMostNoise) * kFarthestLength * std::max(std::abs(columns[j].x), 1.0);
}

// A longer step must agree with the shorter within their noise, or be straight itself: otherwise it
// has seen something that is not here, such as a penalty that sets in further on.
double DifferenceEvidence::Slope(size_t i, size_t j, Scheme scheme) const {
  std::vector<const Stencil*> good = columns[j].Good();
  std::ranges::sort(good, {}, &Stencil::step);
  double slope = 0;
  double error = kUnseen;
  for (const Stencil* stencil : good) {
    const Parabola fit = stencil->Fit(i);
    const double own_error = NoiseIn(i, *stencil) / stencil->step();
    const bool agrees = std::abs(fit.slope - slope) <=
                        error + own_error + std::abs(fit.curvature) * good.front()->step();
    const bool is_straight = stencil->successes() == 2 && stencil->Bend(i) < stencil->Rise(i);
    if (!agrees && !is_straight && scheme != Scheme::kForward) continue;
    slope = fit.slope;
    error = own_error;
    if (ResolvingFactor(i, *stencil) <= 1) break;
  }
  return slope;
}

}  // namespace zetaopt::cli
