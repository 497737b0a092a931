// A model in which each response is quadratic. One that depends on few variables has a Hessian of
// its own, and the others share a curvature of limited memory.

#include <memory>
#include <utility>

#include "core/methods/model/constants.h"
#include "core/methods/model/limited_curvature.h"
#include "core/methods/model/partitioned_curvature.h"

namespace zetaopt {
namespace {

class QuadraticModel final : public LocalModel {
 public:
  QuadraticModel(Index variables, Index rows)
      : partitioned_(variables, rows), limited_(variables, rows) {}

  void Forget() override {
    partitioned_.Forget();
    limited_.Forget();
  }

  void Interpolate(const Vector& step, const Responses& values) override {
    partitioned_.Unbend();
    const Responses predicted = ValuesAt(step);
    const Responses errors{values.f - this->values().f - predicted.f, values.g - predicted.g};
    partitioned_.Bend(step, errors);
    limited_.Bend(slopes().jacobian, step, errors, left_out());
  }

  Responses ValuesAt(const Vector& d) const override {
    Responses at{slopes().gradient.dot(d), values().g + slopes().jacobian * d};
    if (left_out().any()) limited_.AddToValues(slopes().jacobian, d, at);
    partitioned_.AddToValues(d, at);
    return at;
  }

  Slopes SlopesAt(const Vector& d) const override {
    Slopes at = slopes();
    if (left_out().any()) limited_.AddToSlopes(d, at);
    partitioned_.AddToSlopes(d, at);
    return at;
  }

  Hessian ConvexHessian(const Weighting& weighting) const override {
    Hessian hessian = limited_.ConvexHessian(slopes().jacobian, weighting);
    hessian.sparse = partitioned_.ConvexHessian(weighting);
    return hessian;
  }

  int passes() const override {
    const bool is_large = slopes().gradient.size() > sqp::kMostVariablesForFullPasses;
    return is_large || left_out().all() ? sqp::kLimitedModelPasses : sqp::kFullModelPasses;
  }

  void Transfer(Archive& archive) override {
    LocalModel::Transfer(archive);
    archive(partitioned_, limited_);
  }

 private:
  const ResponseSet& left_out() const { return partitioned_.left_out(); }

  void NotePattern(const Slopes& slopes) override { partitioned_.NotePattern(slopes); }

  void Learn(const Vector& step, const Responses& values, const Slopes& slopes,
             const Vector& multipliers) override {
    const Responses& old = this->values();
    const KeptStep kept{step, {values.f - old.f, values.g - old.g}, this->slopes(), slopes};
    partitioned_.Learn(kept);
    if (left_out().any()) limited_.Learn(kept, multipliers, left_out());
  }

  void RescaleCurvature(const Vector& factors) override {
    partitioned_.Rescale(factors);
    limited_.Rescale(factors);
  }

  PartitionedCurvature partitioned_;
  LimitedCurvature limited_;
};

}  // namespace

std::unique_ptr<LocalModel> MakeQuadraticModel(Index variables, Index rows) {
  return std::make_unique<QuadraticModel>(variables, rows);
}

}  // namespace zetaopt
