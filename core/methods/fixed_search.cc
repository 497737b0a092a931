#include "core/methods/fixed_search.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/base/status.h"
#include "core/base/vector_clones.h"
#include "core/methods/parts/search_base.h"
#include "core/methods/parts/stops.h"
#include "core/methods/parts/zeta_direction.h"

namespace zetaopt {
namespace {

constexpr double kDefaultFixedZeta = 0.98;
constexpr char kUseAdaptive[] = "which the paper does not cover: use the method `adaptive`";

// Returns the largest of the bounds' weights, which is one over the least distance to a bound.
ZETAOPT_VECTOR_CLONES double AddBarrierOfBounds(Index size, const double* of_rows, const double* x,
                                                const double* lower, const double* upper,
                                                double* b) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (Index j = 0; j < size; ++j) {
    const double of_upper = 1 / (upper[j] - x[j]);
    const double of_lower = 1 / (x[j] - lower[j]);
    b[j] = of_rows[j] + of_upper - of_lower;
    largest = Larger(largest, Larger(of_upper, of_lower));
  }
  return largest;
}

// Returns the largest move.
ZETAOPT_VECTOR_CLONES double Advance(Index size, const double* from, double factor,
                                     const double* direction, double* to) {
  double move = 0;
#pragma omp simd reduction(max : move)
  for (Index j = 0; j < size; ++j) {
    const double x = from[j] + factor * direction[j];
    move = Larger(move, std::abs(x - from[j]));
    to[j] = x;
  }
  return move;
}

struct Bearings {
  GradientPair pair;
  Largest bound_weight;

  void operator+=(const Bearings& other) {
    pair += other.pair;
    bound_weight += other.bound_weight;
  }
};

class FixedSearch final : public SearchBase {
 public:
  explicit FixedSearch(const StandardProblem& problem)
      : SearchBase(problem),
        lower_(LongVector(problem.lower)),
        upper_(LongVector(problem.upper)),
        has_bounds_(lower_.maxCoeff() > -kInfinity || upper_.minCoeff() < kInfinity),
        zeta_(problem.options.zeta.value_or(kDefaultFixedZeta)),
        step_(*problem.options.step),
        max_move_(problem.options.max_move.value_or(kInfinity)),
        direction_(LongVector(Vector::Zero(problem.variables()))) {}

  Verdict TakeValues(double objective, const VectorView& rows) override {
    RecordTrial(objective, rows);
    const double worst = rows.size() == 0 ? -kInfinity : rows.maxCoeff();
    if (worst < 0) {
      crew_.Assign(weights_, -rows.cwiseInverse());
      return MakeVerdict(true);
    }
    if (has_kept_) {
      StopAtBoundary();
    } else {
      stop_ = Stop{worst > 0 ? RunStatus::kInfeasible : RunStatus::kStalled,
                   absl::StrCat("The method `fixed` was given a start that is not strictly "
                                "feasible, ",
                                kUseAdaptive, ".")};
    }
    return MakeVerdict(worst == 0, "it reaches a constraint's limit");
  }

  Progress TakeDerivatives(const Gradients& gradients) override {
    KeepTrial();
    const GradientPair pair = Steer(gradients.objective, ProductOf(gradients, product_));
    crew_.Assign(multipliers_, pair.EtaFor(1) * weights_);
    centrality_ = pair.Centrality().value_or(0);
    if (pair.aa == 0) {
      stop_ = Stop{RunStatus::kConverged, "The objective's gradient is zero."};
      return {.feasible = true, .optimality = 0};
    }
    length_ = step_;
    if (max_move_ < step_)
      length_ = std::min(step_, kBelowMaxMove * max_move_ * norm_ / crew_.MaxNormOf(direction_));
    Propose();
    return {.feasible = true, .centrality = pair.Centrality(), .zeta = zeta_};
  }

  void Shorten(double fraction) override {
    constexpr double kShortestShare = 1e-6;
    length_ *= fraction;
    if (length_ < kShortestShare * std::min(step_, max_move_)) stop_ = FailsNearby();
    Propose();
  }

  void Transfer(Archive& archive) override {
    SearchBase::Transfer(archive);
    archive(direction_, norm_, length_, largest_move_, bound_weight_, centrality_);
  }

 private:
  // Leaves room for rounding.
  static constexpr double kBelowMaxMove = 1 - 1e-9;

  double LargestMove() const override { return largest_move_; }

  // Sets the direction from a and the rows' part of b, to which the bounds add theirs.
  GradientPair Steer(const VectorView& a, const VectorView& of_rows) {
    const Bearings bearings = crew_.Sum(a.size(), [&](Block block) -> Bearings {
      if (!has_bounds_) return {GradientPair::Euclidean(block(a), block(of_rows))};
      const Index j = block.begin;
      const double bound_weight = AddBarrierOfBounds(block.size, of_rows.data() + j, &kept_.x[j],
                                                     &lower_[j], &upper_[j], &direction_[j]);
      return {GradientPair::Euclidean(block(a), block(direction_)), {bound_weight}};
    });
    const GradientPair& pair = bearings.pair;
    bound_weight_ = bearings.bound_weight.value;
    const VectorView b = has_bounds_ ? VectorView(direction_) : of_rows;
    norm_ = std::sqrt(crew_.Sum(a.size(), [&](Block block) {
      block(direction_) = ZetaDirection(block(a), block(b), pair, zeta_);
      return block(direction_).squaredNorm();
    }));
    return pair;
  }

  void Propose() {
    const auto advance = [&](Block block) {
      const Index j = block.begin;
      return Largest{
          Advance(block.size, &kept_.x[j], length_ / norm_, &direction_[j], &trial_.x[j])};
    };
    largest_move_ = crew_.Sum(direction_.size(), advance).value;
    // A move of less than half the way to the nearest bound needs no pass over the bounds.
    if (2 * largest_move_ * bound_weight_ < 1) return;
    if (has_bounds_ && (trial_.x - lower_).cwiseMin(upper_ - trial_.x).minCoeff() <= 0)
      StopAtBoundary();
  }

  // By the paper's Theorem 5, a trajectory meets the boundary with cos(theta) <= -zeta. A finite
  // step may jump it sooner, and then the error measure does not hold.
  void StopAtBoundary() {
    if (centrality_ <= -zeta_) {
      stop_ = Stop{RunStatus::kConverged,
                   absl::StrFormat("The path reached the boundary with centrality %.4f; the "
                                   "paper's error measure, 1 - zeta, is %.2g.",
                                   centrality_, 1 - zeta_)};
    } else {
      stop_ = Stop{RunStatus::kStalled,
                   absl::StrFormat("A step crossed the boundary at centrality %.4f, before it "
                                   "reached -zeta = %.4g. Try a shorter step.",
                                   centrality_, -zeta_)};
    }
  }

  const Vector lower_;
  const Vector upper_;
  const bool has_bounds_;
  const double zeta_;
  const double step_;
  const double max_move_;
  // The trial lies `length_` along `direction_`, whose own length is `norm_`.
  Vector direction_;
  double norm_ = 0;
  double length_ = 0;
  double largest_move_ = 0;
  // At the kept design.
  double bound_weight_ = 0;
  double centrality_ = 0;

  // Scratch space.
  Vector product_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Search>> MakeFixedSearch(const StandardProblem& problem) {
  if (!problem.options.step) {
    return Invalid("options.step is missing: the method `fixed` needs a step length");
  }
  if (problem.equalities > 0) {
    return Invalid("the method `fixed` was given an equality constraint, ", kUseAdaptive);
  }
  for (Index j = 0; j < problem.variables(); ++j) {
    if (problem.start[j] == problem.lower[j] || problem.start[j] == problem.upper[j]) {
      return Invalid("the method `fixed` was given variables.start[", j, "] on a bound, ",
                     kUseAdaptive);
    }
  }
  return std::make_unique<FixedSearch>(problem);
}

}  // namespace zetaopt
