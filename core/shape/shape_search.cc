#include "core/shape/shape_search.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/methods/make_search.h"
#include "core/shape/fold_guard.h"
#include "core/shape/shape_map.h"
#include "core/shape/validate_shape.h"

namespace zetaopt::shape {
namespace {

// A method cannot tell how far its step moves the nodes, so that is bounded here: at first by this
// share of the filter's radius, over which a motion can bend the surface by about 30 degrees...
constexpr double kFirstReach = 0.25;
// ...and later by this multiple of the longest step kept, if that is more.
constexpr double kReachGrowth = 2;

// A penalty of 1 costs as much as the objective could gain, at its first slope, if every node moved
// by this share of the filter's radius.
constexpr double kPenaltyShare = 0.25;

// Saturation makes the motion nonlinear in the step, so a shortened step aims just inside its
// limit.
constexpr double kShortOfLimit = 0.99;
constexpr double kFoldBackOff = 0.5;
// After this many halvings, a step is lost in rounding.
constexpr int kMaxShortenings = 60;

class ShapeSearch final : public Search {
 public:
  ShapeSearch(const StandardProblem& problem, double length, ShapeMap map, FoldGuard guard,
              std::unique_ptr<Search> method, DerivativeForm method_form)
      : map_(std::move(map)),
        guard_(std::move(guard)),
        method_(std::move(method)),
        method_form_(method_form),
        length_(length),
        max_move_(problem.options.max_move.value_or(kInfinity)),
        // The paper's method takes the step that it is given.
        reach_(problem.options.method == Method::kFixed ? kInfinity : kFirstReach * length),
        kept_(problem.start) {
    MapTrial();
    distortion_ = guard_.Assess(AsNodes(trial_));
    start_penalty_ = distortion_.penalty;
  }

  const Vector& trial() const override { return trial_; }
  WeightSets weights() const override { return method_->weights(); }
  const Vector& multipliers() const override { return method_->multipliers(); }
  const Vector& row_scales() const override { return method_->row_scales(); }
  const std::optional<Stop>& stop() const override { return stop_; }

  Verdict TakeValues(double objective, const VectorView& rows) override {
    const double penalty = penalty_weight_ * (distortion_.penalty - start_penalty_);
    Verdict verdict = method_->TakeValues(objective + penalty, rows);
    verdict.step = StepLength();
    if (!verdict.kept) FindSoundTrial();
    return verdict;
  }

  Progress TakeDerivatives(const Gradients& nodal) override {
    PullBackObjective(nodal.objective);
    const bool adjoint = method_form_ == DerivativeForm::kAdjoint;
    if (adjoint) {
      PullBackProducts(nodal);
    } else {
      PullBackRows(*nodal.jacobian);
    }
    const Progress progress = method_->TakeDerivatives(
        {gradient_, {products_.begin(), products_.end()}, adjoint ? nullptr : &jacobian_});
    reach_ = std::max(reach_, kReachGrowth * StepLength());
    kept_ = trial_;
    distorted_node_ = distortion_.worst_node;
    FindSoundTrial();
    return progress;
  }

  std::string TakeRemark() override { return method_->TakeRemark(); }

  void TakeFailure(double fraction) override {
    method_->TakeFailure(fraction);
    FindSoundTrial();
  }

  void Shorten(double fraction) override {
    method_->Shorten(fraction);
    FindSoundTrial();
  }

  void Transfer(Archive& archive) override {
    archive(*method_, reach_, penalty_weight_, kept_, distorted_node_, stop_);
    if (archive.reading() && archive.ok() && !stop_) FindSoundTrial();
  }

 private:
  void MapTrial() { trial_ = AsDesign(map_.MoveTo(method_->trial())); }
  double StepLength() const { return MaxNorm(trial_ - kept_); }

  // Shortens the method's step until it is within reach and folds nothing. That costs no
  // simulation.
  void FindSoundTrial() {
    for (int shortenings = 0; !method_->stop(); ++shortenings) {
      if (shortenings > kMaxShortenings) {
        return End({RunStatus::kStalled, "No step, however short, leaves a sound surface."});
      }
      MapTrial();
      const double limit = std::min(reach_, max_move_);
      if (const double step = StepLength(); step > limit && step < kInfinity) {
        method_->Shorten(kShortOfLimit * limit / step);
        continue;
      }
      distortion_ = guard_.Assess(AsNodes(trial_));
      if (!distortion_.folded()) return;
      distorted_node_ = distortion_.worst_node;
      method_->Shorten(kFoldBackOff);
    }
    End(*method_->stop());
  }

  void End(Stop stop) {
    if (distorted_node_) {
      const Point at = AsNodes(kept_).row(*distorted_node_);
      absl::StrAppend(&stop.message, " The design was held back where the surface would fold, at (",
                      at[0], ", ", at[1], ", ", at[2],
                      "); a larger filter radius or a new mesh may take it further.");
    }
    stop_ = std::move(stop);
  }

  void PullBackObjective(const VectorView& nodal) {
    if (penalty_weight_ == 0 && distortion_.penalty == start_penalty_) {
      penalty_weight_ = kPenaltyShare * length_ * AsNodes(nodal).rowwise().norm().sum();
    }
    if (distortion_.penalty == 0) return map_.PullBack(nodal, gradient_);
    NodeField penalized = AsNodes(nodal);
    guard_.Assess(AsNodes(trial_), penalty_weight_, &penalized);
    map_.PullBack(AsDesign(penalized), gradient_);
  }

  void PullBackProducts(const Gradients& nodal) {
    const WeightSets weights = method_->weights();
    products_.resize(weights.cols());
    for (Index k = 0; k < weights.cols(); ++k) {
      if (nodal.jacobian != nullptr) {
        map_.PullBack(nodal.jacobian->transpose() * weights.col(k), products_[k]);
      } else {
        map_.PullBack(nodal.products[k], products_[k]);
      }
    }
  }

  void PullBackRows(const SparseRows& nodal) {
    jacobian_.resize(nodal.rows(), nodal.cols());
    Vector row;
    for (Index i = 0; i < nodal.rows(); ++i) {
      jacobian_.startVec(i);
      // A screened row stays empty.
      if (nodal.row(i).nonZeros() == 0) continue;
      map_.PullBack(Vector(nodal.row(i).transpose()), row);
      for (Index j = 0; j < row.size(); ++j) {
        if (row[j] != 0) jacobian_.insertBack(i, j) = row[j];
      }
    }
    jacobian_.finalize();
  }

  ShapeMap map_;
  FoldGuard guard_;
  std::unique_ptr<Search> method_;
  DerivativeForm method_form_;
  double length_;
  double max_move_;

  // A warm start may have a penalty before its weight is known.
  double start_penalty_ = 0;

  double reach_;
  double penalty_weight_ = 0;
  // Node positions.
  Vector kept_;
  Vector trial_;
  // Of the trial.
  Distortion distortion_;
  // Where the kept design, or a step from it, is nearest to folding, if it is near at all.
  std::optional<int32_t> distorted_node_;
  std::optional<Stop> stop_;

  // The derivatives by the method's variables.
  Vector gradient_;
  std::vector<Vector> products_;
  SparseRows jacobian_;
};

// The problem that the method sees. Its variables are free: ShapeMap and ShapeSearch keep the
// limits.
StandardProblem ControlProblem(const StandardProblem& nodal, double length) {
  const Index size = nodal.variables();
  StandardProblem controls{
      .start = Vector::Zero(size),
      .lower = Vector::Constant(size, -kInfinity),
      .upper = Vector::Constant(size, kInfinity),
      // On an even mesh, that of a control field of size `length`.
      .scale = Vector::Constant(size, length / std::sqrt(size / 3)),
      .inequalities = nodal.inequalities,
      .equalities = nodal.equalities,
      .form = nodal.rows() > kMaxFilteredRows ? DerivativeForm::kAdjoint : nodal.form,
      .options = nodal.options,
      .most_weight_sets = nodal.most_weight_sets,
      .is_handed_over = nodal.is_handed_over,
      .is_start_reached = nodal.is_start_reached,
      .crew = nodal.crew,
      .interruption = nodal.interruption};
  controls.options.max_move.reset();
  return controls;
}

}  // namespace
}  // namespace zetaopt::shape

namespace zetaopt {

Index MostShapeDoubles(Index variables, Index constraints, DerivativeForm form) {
  // The filter, the fold guard and the search's vectors.
  constexpr Index kPerVariable = 40;
  // A filtered row is dense, however sparse it came. It is held three times, with its indices.
  constexpr Index kPerFilteredEntry = 5;
  const bool filters_rows = form == DerivativeForm::kJacobian && constraints <= kMaxFilteredRows;
  const Index rows = filters_rows ? std::min(2 * constraints, kMaxFilteredRows) : 0;
  return variables * (kPerVariable + kPerFilteredEntry * rows);
}

absl::StatusOr<std::unique_ptr<Search>> MakeShapeSearch(const StandardProblem& problem,
                                                        const Shape& shape,
                                                        const VectorView& mesh) {
  const Vector bounded = mesh.cwiseMax(problem.lower).cwiseMin(problem.upper);
  if (absl::Status valid = shape::ValidateShape(shape, bounded); !valid.ok()) return valid;
  const shape::NodeField nodes = shape::AsNodes(bounded);
  absl::StatusOr<shape::ShapeMap> map = shape::ShapeMap::Create(shape, nodes, problem);
  if (!map.ok()) return map.status();

  // The length over which the motion varies: a filter wider than the mesh acts on all of it.
  const double extent = shape::Extent(nodes);
  const double length = extent > 0 ? std::min(shape.radius, extent) : shape.radius;
  const StandardProblem controls = shape::ControlProblem(problem, length);
  absl::StatusOr<std::unique_ptr<Search>> method = MakeSearch(controls);
  if (!method.ok()) return method.status();
  return std::make_unique<shape::ShapeSearch>(problem, length, *std::move(map),
                                              shape::FoldGuard(nodes, shape.triangles),
                                              *std::move(method), controls.form);
}

}  // namespace zetaopt
