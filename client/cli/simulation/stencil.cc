#include "client/cli/simulation/stencil.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace zetaopt::cli {
namespace {

std::array<double, 2> StencilPoints(Interval bounds, double x, double step) {
  // A step must not be lost in the variable's own last digit.
  const double size = std::abs(x);
  step = std::max(step, 4 * (std::nextafter(size, std::numeric_limits<double>::infinity()) - size));
  if (x + step <= bounds.upper && x - step >= bounds.lower) return {x + step, x - step};
  const double room = bounds.upper - x >= x - bounds.lower ? bounds.upper - x : bounds.lower - x;
  const double near = std::copysign(std::min(step, std::abs(room) / 2), room);
  return {x + near, std::clamp(x + 2 * near, bounds.lower, bounds.upper)};
}

}  // namespace

Parabola ParabolaThrough(double a, double rise_a, double b, double rise_b) {
  return {(rise_a * (b / a) - rise_b * (a / b)) / (b - a), 2 * (rise_b / b - rise_a / a) / (b - a)};
}

Stencil::Stencil(double x, double step, Interval bounds, size_t order)
    : x_(x), points_(StencilPoints(bounds, x, step)), order_(order) {}

std::vector<Stencil::Point> Stencil::NextPoints() {
  std::vector<double> all(points_.begin(), points_.end());
  if (tried_ >= all.size() && successes() > 0) all.push_back(x_ + offset() / 2);
  std::vector<Point> next;
  for (; tried_ < all.size() && successes() + next.size() < order_; ++tried_)
    next.push_back({tried_, all[tried_]});
  return next;
}

void Stencil::Add(double point, std::vector<double> changes) {
  // Two points can round to one, between bounds that are only a few last digits apart.
  if (point == x_ || std::ranges::count(offsets_, point - x_) > 0) return;
  offsets_.push_back(point - x_);
  changes_.push_back(std::move(changes));
}

double Stencil::LargestChange(size_t i) const {
  return std::max(std::abs(changes_.front()[i]), std::abs(changes_.back()[i]));
}

bool Stencil::ChangesAnything() const {
  for (size_t i = 0; i < changes_.front().size(); ++i) {
    if (LargestChange(i) > 0) return true;
  }
  return false;
}

Parabola Stencil::Fit(size_t i) const {
  if (successes() == 1) return {change(i) / offset(), 0};
  return ParabolaThrough(offsets_[0], changes_[0][i], offsets_[1], changes_[1][i]);
}

}  // namespace zetaopt::cli
