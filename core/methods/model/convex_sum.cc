#include "core/methods/model/convex_sum.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

#include "core/methods/model/constants.h"

namespace zetaopt {
namespace {

constexpr int kNoGroup = -1;

std::vector<int> UnionOf(const std::vector<int>& a, const std::vector<int>& b) {
  std::vector<int> all;
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(all));
  return all;
}

// With the eigenvalues e of `matrix`, the one that has the eigenvalues max(e, -0.1 e).
Matrix MadePositive(const Matrix& matrix) {
  const Eigen::SelfAdjointEigenSolver<Matrix> system(matrix);
  const Vector& values = system.eigenvalues();
  const Vector positive = values.cwiseMax(-sqp::kShareOfNegative * values)
                              .cwiseMax(sqp::kLeastCurvatureShare * MaxNorm(matrix));
  const Matrix weighted = system.eigenvectors() * positive.asDiagonal();
  return weighted * system.eigenvectors().transpose();
}

}  // namespace

std::vector<Index> PlacesIn(const std::vector<int>& all, const std::vector<int>& some) {
  std::vector<Index> places(some.size());
  for (size_t k = 0; k < some.size(); ++k) {
    places[k] = std::lower_bound(all.begin(), all.end(), some[k]) - all.begin();
  }
  return places;
}

ConvexSum::ConvexSum(Index variables) : last_group_(variables, kNoGroup) {
  if (variables > sqp::kMostElementVariables) return;
  // A small problem is a single group.
  std::vector<int> all(variables);
  std::iota(all.begin(), all.end(), 0);
  GroupFor(all) = {all, Matrix::Zero(variables, variables)};
}

// The group that shares most of the variables, among those with room for the others. One shared
// variable is no reason to join: all rows of a collocation share its duration.
ConvexSum::Group& ConvexSum::GroupFor(const std::vector<int>& variables) {
  int best = kNoGroup;
  size_t most_shared = variables.size() > 1 ? 1 : 0;
  for (const int j : variables) {
    const int group = last_group_[j];
    if (group == kNoGroup || group == best) continue;
    const std::vector<int>& present = groups_[group].variables;
    const size_t size = UnionOf(present, variables).size();
    const size_t shared = present.size() + variables.size() - size;
    const bool has_room =
        size <= std::max<size_t>({sqp::kMostGroupVariables, present.size(), variables.size()});
    if (has_room && shared > most_shared) {
      best = group;
      most_shared = shared;
    }
  }
  if (best == kNoGroup) {
    best = static_cast<int>(groups_.size());
    groups_.emplace_back();
  }
  for (const int j : variables) last_group_[j] = best;
  return groups_[best];
}

void ConvexSum::Add(const std::vector<int>& variables, const Matrix& term) {
  std::vector<int> curved;
  for (Index k = 0; k < term.cols(); ++k) {
    if (!term.col(k).isZero(0)) curved.push_back(variables[k]);
  }
  if (curved.empty()) return;
  Group& group = GroupFor(curved);
  if (std::vector<int> all = UnionOf(group.variables, curved); all != group.variables) {
    const std::vector<Index> kept = PlacesIn(all, group.variables);
    Matrix wider = Matrix::Zero(std::ssize(all), std::ssize(all));
    wider(kept, kept) = group.sum;
    group = {std::move(all), std::move(wider)};
  }
  const std::vector<Index> from = PlacesIn(variables, curved);
  const std::vector<Index> to = PlacesIn(group.variables, curved);
  group.sum(to, to) += term(from, from);
}

SparseRows ConvexSum::Total() const {
  std::vector<Eigen::Triplet<double>> entries;
  for (const auto& [variables, sum] : groups_) {
    if (sum.isZero(0)) continue;
    const Matrix positive = MadePositive(sum);
    for (Index j = 0; j < positive.cols(); ++j) {
      for (Index k = 0; k < positive.rows(); ++k) {
        const double entry = positive(std::max(j, k), std::min(j, k));
        if (entry != 0) entries.emplace_back(variables[j], variables[k], entry);
      }
    }
  }
  SparseRows total(std::ssize(last_group_), std::ssize(last_group_));
  total.setFromTriplets(entries.begin(), entries.end());
  return total;
}

}  // namespace zetaopt
