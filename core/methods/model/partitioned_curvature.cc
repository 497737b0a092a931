#include "core/methods/model/partitioned_curvature.h"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <utility>

#include "core/methods/model/constants.h"
#include "core/methods/model/convex_sum.h"

namespace zetaopt {
namespace {

// The variables in which a response has a slope.
std::vector<int> PatternOf(const Slopes& slopes, Index response) {
  std::vector<int> pattern;
  if (response < slopes.jacobian.rows()) {
    for (SparseRows::InnerIterator entry(slopes.jacobian, response); entry; ++entry) {
      if (entry.value() != 0) pattern.push_back(entry.index());
    }
  } else {
    for (int j = 0; j < slopes.gradient.size(); ++j) {
      if (slopes.gradient[j] != 0) pattern.push_back(j);
    }
  }
  return pattern;
}

Vector EntriesOf(const Vector& all, const std::vector<int>& variables) {
  Vector entries(variables.size());
  for (Index k = 0; k < entries.size(); ++k) entries[k] = all[variables[k]];
  return entries;
}

Vector GradientOn(const Slopes& slopes, Index response, const std::vector<int>& variables) {
  if (response == slopes.jacobian.rows()) return EntriesOf(slopes.gradient, variables);
  Vector gradient(variables.size());
  for (Index k = 0; k < gradient.size(); ++k) {
    gradient[k] = slopes.jacobian.coeff(response, variables[k]);
  }
  return gradient;
}

double ValueOf(const Responses& values, Index response) {
  return response < values.g.size() ? values.g[response] : values.f;
}

}  // namespace

Index PartitionedCurvature::ElementDoubles(Index variables) {
  // With the allocator's headers.
  constexpr Index kFixed = sizeof(Element) / sizeof(double) + 8;
  return kFixed + variables + SecantHessian::MostDoubles(variables) +
         SlopeBias::MostDoubles(variables);
}

Index PartitionedCurvature::MostDoubles(Index variables, Index rows) {
  const Index widest = std::min<Index>(variables, sqp::kMostElementVariables);
  return std::min<Index>(sqp::kMostElementDoubles, (rows + 1) * ElementDoubles(widest));
}

PartitionedCurvature::PartitionedCurvature(Index variables, Index rows)
    : variables_(variables), rows_(rows) {
  const auto fits = [rows](Index each) {
    return (rows + 1) * ElementDoubles(each) <= sqp::kMostElementDoubles;
  };
  if (fits(1)) elements_.resize(rows + 1);
  left_out_.setConstant(rows + 1, elements_.empty());
  if (variables > sqp::kMostElementVariables || !fits(variables)) return;
  // With room for all variables, a response can also bend where it has shown no slope yet.
  std::vector<int> all(variables);
  std::iota(all.begin(), all.end(), 0);
  for (Element& element : elements_) element.variables = all;
}

void PartitionedCurvature::Element::Include(const std::vector<int>& more) {
  std::vector<int> all;
  std::set_union(variables.begin(), variables.end(), more.begin(), more.end(),
                 std::back_inserter(all));
  if (all.size() == variables.size()) return;
  if (all.size() > sqp::kMostElementVariables) {
    hessian = {};
  } else {
    hessian.Widen(PlacesIn(all, variables), std::ssize(all));
  }
  slope_bias = {};
  variables = std::move(all);
}

void PartitionedCurvature::NotePattern(const Slopes& slopes) {
  Index doubles = 0;
  for (Index i = 0; i < std::ssize(elements_) && doubles <= sqp::kMostElementDoubles; ++i) {
    Element& element = elements_[i];
    if (!left_out_[i]) element.Include(PatternOf(slopes, i));
    if (element.variables.size() > sqp::kMostElementVariables) {
      element = {};
      left_out_[i] = true;
    }
    doubles += ElementDoubles(std::ssize(element.variables));
  }
  if (doubles > sqp::kMostElementDoubles) left_out_.setConstant(true);
  if (left_out_.all()) elements_ = std::vector<Element>();
}

void PartitionedCurvature::Forget() {
  for (Element& element : elements_) {
    element.hessian = {};
    element.slope_bias = {};
  }
  Unbend();
}

void PartitionedCurvature::Learn(const KeptStep& kept) {
  Unbend();
  for (Index i = 0; i < std::ssize(elements_); ++i) {
    const std::vector<int>& variables = elements_[i].variables;
    const Vector before = GradientOn(kept.before, i, variables);
    const Vector after = GradientOn(kept.after, i, variables);
    // An empty row may be a screened one.
    if (i < rows_ && (before.isZero(0) || after.isZero(0))) continue;
    const Vector step = EntriesOf(kept.step, variables);
    double rise = ValueOf(kept.rise, i);
    SlopeBias& slope_bias = elements_[i].slope_bias;
    slope_bias.Learn(step, before, after, rise);
    if (slope_bias.is_evident()) rise -= step.dot(slope_bias.bias());
    elements_[i].hessian.Learn(step, before, after, rise);
  }
}

void PartitionedCurvature::Bend(const Vector& step, const Responses& errors) {
  if (!elements_.empty()) rejected_step_ = step;
  for (Index i = 0; i < std::ssize(elements_); ++i) {
    const double reach = EntriesOf(step, elements_[i].variables).squaredNorm();
    if (reach * reach > 0) elements_[i].bend = 2 * ValueOf(errors, i) / (reach * reach);
  }
}

void PartitionedCurvature::Unbend() {
  for (Element& element : elements_) element.bend = 0;
  rejected_step_.resize(0);
}

void PartitionedCurvature::Rescale(const Vector& factors) {
  for (Element& element : elements_) {
    const Vector own = EntriesOf(factors, element.variables);
    element.hessian.Rescale(own);
    element.slope_bias.Rescale(own);
  }
  Unbend();
}

Vector PartitionedCurvature::AddedSlope(const Element& element, const Vector& d) const {
  Vector product = Vector::Zero(d.size());
  if (element.bend != 0) {
    const Vector s = EntriesOf(rejected_step_, element.variables);
    product = element.bend * s.dot(d) * s;
  }
  if (element.hessian.matrix().size() > 0) product += element.hessian.matrix() * d;
  if (element.slope_bias.is_evident()) product += element.slope_bias.bias();
  return product;
}

void PartitionedCurvature::AddToValues(const Vector& d, Responses& values) const {
  for (Index i = 0; i < std::ssize(elements_); ++i) {
    if (elements_[i].is_as_given()) continue;
    const Vector own = EntriesOf(d, elements_[i].variables);
    (i < rows_ ? values.g[i] : values.f) += own.dot(AddedSlope(elements_[i], own / 2));
  }
}

void PartitionedCurvature::AddToSlopes(const Vector& d, Slopes& slopes) const {
  if (elements_.empty()) return;
  SparseRows changes(rows_, variables_);
  for (Index i = 0; i <= rows_; ++i) {
    if (i < rows_) changes.startVec(i);
    if (elements_[i].is_as_given()) continue;
    const std::vector<int>& variables = elements_[i].variables;
    const Vector change = AddedSlope(elements_[i], EntriesOf(d, variables));
    for (Index k = 0; k < change.size(); ++k) {
      if (i == rows_) {
        slopes.gradient[variables[k]] += change[k];
      } else if (change[k] != 0) {
        changes.insertBack(i, variables[k]) = change[k];
      }
    }
  }
  changes.finalize();
  slopes.jacobian += changes;
}

SparseRows PartitionedCurvature::ConvexHessian(const Weighting& weighting) const {
  if (elements_.empty()) return {};
  ConvexSum sum(variables_);
  for (Index i = 0; i <= rows_; ++i) {
    const auto& [variables, hessian, slope_bias, bend] = elements_[i];
    const double weight = i < rows_ ? weighting.rows[i] : weighting.objective;
    if (weight == 0 || !elements_[i].is_curved()) continue;
    Matrix term = hessian.matrix();
    if (term.size() == 0) term.setZero(std::ssize(variables), std::ssize(variables));
    if (bend != 0) {
      const Vector s = EntriesOf(rejected_step_, variables);
      term.noalias() += Vector(bend * s) * s.transpose();
    }
    sum.Add(variables, weight * term);
  }
  return sum.Total();
}

}  // namespace zetaopt
