#include "core/methods/parts/root_barrier.h"

#include <cmath>
#include <limits>

#include "core/base/vector_clones.h"

namespace zetaopt {
namespace {

// Positive even for a row that is not covered, whose term is then zero.
[[gnu::always_inline]] inline double SlackOf(double g) {
  return Larger(std::abs(g), std::numeric_limits<double>::min());
}

ZETAOPT_VECTOR_CLONES void FindTerms(Index size, const double* widths, const double* g,
                                     double* terms) {
#pragma omp simd
  for (Index i = 0; i < size; ++i) terms[i] = std::sqrt(widths[i] / SlackOf(g[i]));
}

ZETAOPT_VECTOR_CLONES void FindWeights(Index size, const double* widths, const double* g,
                                       double* weights) {
#pragma omp simd
  for (Index i = 0; i < size; ++i) {
    weights[i] = std::sqrt(widths[i] / SlackOf(g[i])) / SlackOf(g[i]);
  }
}

// Among the covered rows, how many have a value of at least zero.
ZETAOPT_VECTOR_CLONES Index CountBreaches(Index size, const double* widths, const double* g) {
  Index count = 0;
#pragma omp simd reduction(+ : count)
  for (Index i = 0; i < size; ++i) count += (widths[i] > 0) & !(g[i] < 0);
  return count;
}

// Among the covered rows, how many were seen to be wider by more than `factor`.
ZETAOPT_VECTOR_CLONES Index CountWider(Index size, const double* widths, const double* seen,
                                       double factor) {
  Index count = 0;
#pragma omp simd reduction(+ : count)
  for (Index i = 0; i < size; ++i) count += (widths[i] > 0) & (seen[i] > factor * widths[i]);
  return count;
}

BlockVector TermsOf(Block block, const Vector& widths, const Vector& g) {
  BlockVector terms(block.size);
  FindTerms(block.size, block(widths).data(), block(g).data(), terms.data());
  return terms;
}

}  // namespace

void RootBarrier::Observe(const Vector& from, const Vector& to, double length) {
  constexpr double kOrdinaryLength = 0.3;
  crew_->Assign(seen_,
                seen_.cwiseMax(-to).cwiseMax((to - from).cwiseAbs() * (kOrdinaryLength / length)));
}

bool RootBarrier::is_outgrown() const {
  constexpr double kWorthwhile = 4;
  return CountWider(widths_.size(), widths_.data(), seen_.data(), kWorthwhile) > 0;
}

bool RootBarrier::Admits(const Vector& g) const {
  return CountBreaches(g.size(), widths_.data(), g.data()) == 0;
}

double RootBarrier::Mass(const Vector& g) const {
  return crew_->Sum(g.size(), [&](Block block) { return TermsOf(block, widths_, g).sum(); });
}

double RootBarrier::Change(const Vector& from, const Vector& to) const {
  return 2 * crew_->Sum(to.size(), [&](Block block) {
    return (TermsOf(block, widths_, to) - TermsOf(block, widths_, from)).sum();
  });
}

void RootBarrier::Weights(const Vector& g, Vector& weights) const {
  weights.resize(g.size());
  crew_->ForEach(g.size(), [&](Block block) {
    FindWeights(block.size, block(widths_).data(), block(g).data(), block(weights).data());
  });
}

}  // namespace zetaopt
