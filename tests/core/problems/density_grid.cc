#include "tests/core/problems/density_grid.h"

#include <algorithm>
#include <cmath>

namespace zetaopt::testing {

using Eigen::VectorXd;

DensityGrid::DensityGrid(GridLayout layout)
    : layout_(std::move(layout)), axes_(static_cast<int>(layout_.element.rows()) / 4) {
  Eigen::MatrixXi element_at(layout_.columns, layout_.rows);
  int count = 0;
  for (int i = 0; i < layout_.columns; ++i) {
    for (int j = 0; j < layout_.rows; ++j)
      element_at(i, j) = layout_.has_element(i, j) ? count++ : -1;
  }
  NumberUnknowns(element_at);
  for (int i = 0; i < layout_.columns; ++i) {
    for (int j = 0; j < layout_.rows; ++j) {
      if (element_at(i, j) >= 0) AddElement(i, j, element_at);
    }
  }
}

// Up each column of nodes in turn, which keeps the band narrow.
void DensityGrid::NumberUnknowns(const Eigen::MatrixXi& element_at) {
  for (int i = 0; i <= layout_.columns; ++i) {
    for (int j = 0; j <= layout_.rows; ++j) {
      const auto around =
          element_at(Eigen::seq(std::max(i - 1, 0), std::min(i, layout_.columns - 1)),
                     Eigen::seq(std::max(j - 1, 0), std::min(j, layout_.rows - 1)));
      for (int axis = 0; axis < axes_; ++axis) {
        const bool is_free = around.maxCoeff() >= 0 && !layout_.is_supported(i, j, axis);
        numbers_.push_back(is_free ? unknowns_++ : -1);
      }
    }
  }
}

void DensityGrid::AddElement(int i, int j, const Eigen::MatrixXi& element_at) {
  std::vector<int>& unknowns = unknowns_of_.emplace_back();
  for (const auto& [right, up] : {std::pair{0, 0}, {1, 0}, {1, 1}, {0, 1}}) {
    for (int axis = 0; axis < axes_; ++axis) unknowns.push_back(Unknown(i + right, j + up, axis));
  }
  const int last = std::ranges::max(unknowns);
  for (const int unknown : unknowns) {
    if (unknown >= 0) band_width_ = std::max(band_width_, last - unknown + 1);
  }

  // A neighbour's weight is the radius less its distance, and the weights add up to 1.
  const int reach = static_cast<int>(layout_.filter_radius);
  const size_t first = filter_.size();
  double total = 0;
  for (int p = std::max(i - reach, 0); p <= std::min(i + reach, layout_.columns - 1); ++p) {
    for (int q = std::max(j - reach, 0); q <= std::min(j + reach, layout_.rows - 1); ++q) {
      const double weight =
          layout_.filter_radius - std::sqrt((p - i) * (p - i) + (q - j) * (q - j));
      if (weight <= 0 || element_at(p, q) < 0) continue;
      filter_.push_back({element_at(i, j), element_at(p, q), weight});
      total += weight;
    }
  }
  for (size_t k = first; k < filter_.size(); ++k) filter_[k].weight /= total;
}

VectorXd DensityGrid::PointLoad(int i, int j, int axis, double force) const {
  return force * VectorXd::Unit(unknowns_, Unknown(i, j, axis));
}

void DensityGrid::Analyse(const Numbers& x) {
  if (x == analysed_) return;
  analysed_ = x;
  densities_.setZero(elements());
  for (const FilterEntry& entry : filter_)
    densities_[entry.density] += entry.weight * x[entry.variable];
  matrix_.Reset(unknowns_, band_width_);
  for (int e = 0; e < elements(); ++e) {
    const double cube = densities_[e] * densities_[e] * densities_[e];
    matrix_.Add(unknowns_of_[e], std::lerp(layout_.void_stiffness, 1.0, cube), layout_.element);
  }
  for (const auto& [unknown, stiffness] : springs_) matrix_.AddSpring(unknown, stiffness);
  matrix_.Factorize();
}

DensityGrid::Local DensityGrid::Gather(const VectorXd& field, int element) const {
  const std::vector<int>& unknowns = unknowns_of_[element];
  Local local(4 * axes_);
  for (int k = 0; k < local.size(); ++k) local[k] = unknowns[k] < 0 ? 0 : field[unknowns[k]];
  return local;
}

void DensityGrid::Scatter(const Local& local, int element, VectorXd& field) const {
  const std::vector<int>& unknowns = unknowns_of_[element];
  for (int k = 0; k < local.size(); ++k) {
    if (unknowns[k] >= 0) field[unknowns[k]] += local[k];
  }
}

VectorXd DensityGrid::Slopes(const VectorXd& u, const VectorXd& v) const {
  VectorXd slopes(elements());
  for (int e = 0; e < elements(); ++e) {
    const double work = Gather(v, e).dot(layout_.element.lazyProduct(Gather(u, e)));
    slopes[e] = -3 * (1 - layout_.void_stiffness) * densities_[e] * densities_[e] * work;
  }
  return slopes;
}

Numbers DensityGrid::ThroughFilter(const VectorXd& slopes) const {
  Numbers result(elements());
  for (const FilterEntry& entry : filter_)
    result[entry.variable] += entry.weight * slopes[entry.density];
  return result;
}

}  // namespace zetaopt::testing
