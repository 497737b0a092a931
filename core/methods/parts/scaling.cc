#include "core/methods/parts/scaling.h"

#include <algorithm>
#include <cmath>

#include "core/methods/parts/constants.h"

namespace zetaopt {

Vector RelativeSlopes(double value, const Vector& gradient, const Vector& position) {
  const double size = std::max(std::abs(value), MaxNorm(gradient.cwiseProduct(position)));
  return gradient.cwiseAbs() * (size > 0 ? 1 / size : 0);
}

Scaling::Scaling(const StandardProblem& problem, Domain& domain)
    : domain_(domain),
      is_given_(problem.scale.size() > 0),
      from_curvature_(Vector::Zero(is_given_ ? 0 : problem.variables())),
      farthest_(from_curvature_),
      factors_(from_curvature_) {}

bool Scaling::Begin(const Vector& design, const Vector& steepness) {
  if (is_given_) return false;
  farthest_ = design.cwiseAbs();
  for (Index j = 0; j < design.size(); ++j) {
    const double scale = domain_.scale()[j];
    const double length = std::max(1 / steepness[j], farthest_[j] / scale);
    factors_[j] = length * kTooLongAtStart < 1 ? length : 1;
  }
  return Apply();
}

void Scaling::Learn(const Vector& step, const Vector& change, double level) {
  if (is_given_ || !(level > 0)) return;
  const double energy = step.cwiseProduct(change).lpNorm<1>();
  // What is known fades with the level, and with the way gone. By its own account a curvature T_j
  // gave the step the energy (T_j s_j)^2 / F. That counts too, or a curvature from beside a pole
  // would outlast the steps that lead away from it.
  const double known_at = std::max(level, level_);
  const auto claimed = (from_curvature_.array() * step.array()).square() * (1 / known_at);
  const auto fading = level / (known_at + energy + claimed);
  const double ratio = energy > 0 ? level / energy : 0;
  const double reach = std::min({ratio, std::sqrt(ratio), kFarthestExtrapolation});
  from_curvature_ = (fading * from_curvature_.array()).max(reach * change.array().abs());
  level_ = level;
}

double Scaling::RoomOf(const State& at, Index j) const {
  const double bound = (at.gradient[j] > 0 ? domain_.lower() : domain_.upper())[j];
  return std::abs(at.design[j] - bound) / domain_.scale()[j];
}

double Scaling::SquaredResidualOf(const State& at, Index j) const {
  const double slope = at.gradient[j];
  if (slope == 0) return 0;
  const double room = RoomOf(at, j);
  const double relative = slope / SensitivityOf(at, j);
  return std::min(relative * relative,
                  std::abs(slope) * room / (kResidualWeight * kResidualWeight * at.level));
}

double Scaling::RelativeResidual(const State& at) const {
  double sum = 0;
  for (Index j = 0; j < factors_.size(); ++j) sum += SquaredResidualOf(at, j);
  return sum / static_cast<double>(at.design.size());
}

double Scaling::ViolationResidual(const State& at) const {
  double gain = 0;
  for (Index j = 0; j < factors_.size(); ++j) {
    if (at.gradient[j] != 0) gain += std::abs(at.gradient[j]) * std::min(1.0, RoomOf(at, j));
  }
  return std::max(RelativeResidual(at), std::pow(kViolationGainWeight * gain / at.level, 2));
}

// The length of variable j is W / S_j, where W is the most that any variable contributes over its
// own magnitude. So that variable's length is its magnitude, and no other's is below its own.
// Nor is a scale cut below F / S_j, over which the function would change by its own size.
bool Scaling::Review(const State& at) {
  if (is_given_) return false;
  const Vector& scale = domain_.scale();
  double most = 0;
  for (Index j = 0; j < scale.size(); ++j) {
    if (scale[j] == 0) continue;
    farthest_[j] = std::max(farthest_[j], std::abs(at.design[j]));
    const double magnitude = std::max(std::abs(at.design[j]), kLeastShareOfFarthest * farthest_[j]);
    most = std::max(most, SensitivityOf(at, j) * magnitude / scale[j]);
  }
  if (!(most > 0)) return false;
  bool is_far_off = false;
  for (Index j = 0; j < scale.size(); ++j) {
    const double sensitivity = SensitivityOf(at, j);
    factors_[j] = 1;
    if (!(sensitivity > 0)) continue;
    const double range = (domain_.upper()[j] - domain_.lower()[j]) / scale[j];
    if (const double length = std::max(most, at.level) / sensitivity; length < 1) {
      factors_[j] = length;
      is_far_off |= length * kTooLong < 1;
    } else if (SquaredResidualOf(at, j) > kSettledResidual * kSettledResidual) {
      const double wanted = std::min(most / sensitivity, range);
      factors_[j] = std::clamp(wanted, 1.0, kMostScaleGrowth);
      is_far_off |= wanted > kTooShort;
    }
    if (factors_[j] < kWorthChanging && factors_[j] * kWorthChanging > 1) factors_[j] = 1;
  }
  return is_far_off && Apply();
}

bool Scaling::Apply() {
  if ((factors_.array() == 1).all()) return false;
  domain_.Rescale(factors_);
  from_curvature_.array() *= factors_.array();
  return true;
}

}  // namespace zetaopt
