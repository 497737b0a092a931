#include "core/methods/barrier/preconditioner.h"

#include <cmath>

#include "core/base/vector_clones.h"
#include "core/methods/barrier/constants.h"
#include "core/methods/barrier/sizes.h"

namespace zetaopt {
namespace {

// For each law, s'Ds and y'D^-1 y.
struct MisfitSums {
  Eigen::Array3d of_step;
  Eigen::Array3d of_change;

  void operator+=(const MisfitSums& other) {
    of_step += other.of_step;
    of_change += other.of_change;
  }
};

struct ScaledPairSums {
  GradientPair products;
  // |p y|^2 on the free variables.
  double free_change = 0;
  double slope = 0;

  void operator+=(const ScaledPairSums& other) {
    products += other.products;
    free_change += other.free_change;
    slope += other.slope;
  }
};

ZETAOPT_VECTOR_CLONES void AddTerms(Index size, const double* a, const double* b, double eta,
                                    double least, double* terms) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) terms[j] = std::abs(a[j]) + eta * std::abs(b[j]) + least;
}

ZETAOPT_VECTOR_CLONES void ApplyLaw(Index size, const double* corrections, const double* distances,
                                    const double* terms, double* lengths) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) lengths[j] = corrections[j] * std::sqrt(distances[j] / terms[j]);
}

// By the lengths halfway along the step. The `lengths` become the `next` ones.
ZETAOPT_VECTOR_CLONES void ScalePair(Index size, const double* step, const double* change,
                                     const double* next, double* lengths, double* scaled_step,
                                     double* scaled_change) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) {
    const double halfway = (lengths[j] + next[j]) / 2;
    scaled_step[j] = step[j] / halfway;
    scaled_change[j] = change[j] * halfway;
    lengths[j] = next[j];
  }
}

// With u and v a variable's squares in the step and the change, each over its mean,
// k <- k (1 + rate (u - v) / (u + v + kQuietSquares)).
ZETAOPT_VECTOR_CLONES void CorrectLengths(Index size, const double* step, double step_factor,
                                          const double* change, double change_factor, double rate,
                                          double* corrections, double* lengths) {
  constexpr double kMost = barrier::kLargestCorrection;
#pragma omp simd
  for (Index j = 0; j < size; ++j) {
    const double u = step_factor * step[j] * step[j];
    const double v = change_factor * change[j] * change[j];
    const double wanted = corrections[j] * (1 + rate * (u - v) / (u + v + barrier::kQuietSquares));
    const double raised = Larger(wanted, 1 / kMost);
    const double corrected = kMost < raised ? kMost : raised;
    lengths[j] *= corrected / corrections[j];
    corrections[j] = corrected;
  }
}

}  // namespace

// Given scales are those of a shape, whose variables are no amounts of material. Without a row,
// nothing balances a, and t vanishes at the optimum.
Preconditioner::Law Preconditioner::FirstLawFor(const StandardProblem& problem) {
  const Index variables = problem.variables();
  if (problem.scale.size() > 0 || problem.rows() == 0 ||
      variables <= barrier::kMostVariablesWithoutLaw) {
    return Law::kUniform;
  }
  if (2 * (problem.lower.array() > 0).count() > variables) return Law::kReciprocal;
  return 2 * (problem.lower.array() >= 0).count() > variables ? Law::kSlopes : Law::kUniform;
}

void Preconditioner::Begin(Law law) {
  law_ = law;
  misfits_.setOnes();
  Restart();
}

void Preconditioner::Restart() {
  if (!is_active()) return;
  for (Vector* vector : {&corrections_, &lengths_}) ResizeLong(*vector, design_.size());
  corrections_.setOnes();
  Move();
}

void Preconditioner::Move() {
  if (!is_active()) return;
  slope_ = crew_.Sum(design_.size(),
                     [&](Block block) { return FindLengths(block, &lengths_[block.begin]); });
}

BlockVector Preconditioner::TermsOf(Block block) const {
  const double mean = gradient_.slope() / static_cast<double>(design_.size());
  BlockVector terms(block.size);
  AddTerms(block.size, &gradient_.a()[block.begin], &gradient_.b()[block.begin],
           gradient_.shares().of_b, mean > 0 ? barrier::kLeastShareOfTerms * mean : 1,
           terms.data());
  return terms;
}

double Preconditioner::FindLengths(Block block, double* lengths) const {
  const BlockVector distances = law_ == Law::kReciprocal
                                    ? DistancesToZero(domain_, block, design_)
                                    : BlockVector(BlockVector::Ones(block.size));
  ApplyLaw(block.size, &corrections_[block.begin], distances.data(), TermsOf(block).data(),
           lengths);
  return block(gradient_.a()).cwiseAbs().dot(distances);
}

Eigen::Array3d Preconditioner::MisfitsTo(const Vector& step) const {
  const MisfitSums sums = crew_.Sum(step.size(), [&](Block block) {
    const auto ss = block(step).cwiseAbs2();
    BlockVector yy = block(gradient_.change()).cwiseAbs2();
    ApplyMask(block, gradient_.free(), yy.data(), yy.data());
    const BlockVector slopes = TermsOf(block);
    const BlockVector reciprocal = slopes.cwiseQuotient(DistancesToZero(domain_, block, design_));
    return MisfitSums{
        {ss.sum(), ss.dot(slopes), ss.dot(reciprocal)},
        {yy.sum(), yy.cwiseQuotient(slopes).sum(), yy.cwiseQuotient(reciprocal).sum()}};
  });
  return (sums.of_step / sums.of_step[0]) * (sums.of_change / sums.of_change[0]);
}

bool Preconditioner::ReviewLaw(const Vector& step) {
  const Eigen::Array3d misfits = MisfitsTo(step);
  // A pair without a change of gradient says nothing.
  if (!misfits.allFinite()) return false;
  // The newest pair counts for a quarter.
  for (Index k = 0; k < misfits_.size(); ++k) {
    misfits_[k] = std::sqrt(misfits_[k] * std::sqrt(misfits_[k] * misfits[k]));
  }
  Index best = 0;
  const double least = misfits_.minCoeff(&best);
  if (misfits_[static_cast<Index>(law_)] <= barrier::kRefutingMisfit * least) return false;
  law_ = static_cast<Law>(best);
  Restart();
  return true;
}

SecantPair Preconditioner::Learn(const Vector& step, double rate) {
  for (Vector* vector : {&step_, &change_}) ResizeLong(*vector, step.size());
  const ScaledPairSums sums = crew_.Sum(step.size(), [&](Block block) {
    const Index j = block.begin;
    BlockVector scratch(block.size);
    const double slope = FindLengths(block, scratch.data());
    ScalePair(block.size, &step[j], &gradient_.change()[j], scratch.data(), &lengths_[j], &step_[j],
              &change_[j]);
    ApplyMask(block, gradient_.free(), &change_[j], scratch.data());
    return ScaledPairSums{GradientPair::Euclidean(block(step_), block(change_)),
                          scratch.squaredNorm(), slope};
  });
  slope_ = sums.slope;
  const double step_factor = static_cast<double>(step.size()) / sums.products.aa;
  const double change_factor = static_cast<double>(step.size()) / sums.free_change;
  if (std::isfinite(step_factor) && std::isfinite(change_factor)) {
    crew_.ForEach(step.size(), [&](Block block) {
      const Index j = block.begin;
      BlockVector free_change(block.size);
      ApplyMask(block, gradient_.free(), &change_[j], free_change.data());
      CorrectLengths(block.size, &step_[j], step_factor, free_change.data(), change_factor,
                     rate * barrier::kCorrectionRate, &corrections_[j], &lengths_[j]);
    });
  }
  return {step_, change_, sums.products};
}

void Preconditioner::Transfer(Archive& archive) {
  archive(law_);
  if (!is_active()) return;
  archive(misfits_, corrections_, lengths_, slope_);
  archive.Require((law_ == Law::kSlopes || law_ == Law::kReciprocal) &&
                  corrections_.size() == design_.size() && lengths_.size() == design_.size());
}

}  // namespace zetaopt
