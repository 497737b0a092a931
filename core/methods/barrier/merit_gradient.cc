#include "core/methods/barrier/merit_gradient.h"

#include "core/base/vector_clones.h"

namespace zetaopt {
namespace {

struct GradientSums {
  double slope = 0;
  MeritGradient::Secant secant;

  void operator+=(const GradientSums& other) {
    slope += other.slope;
    secant.products += other.secant.products;
    secant.size += other.secant.size;
  }
};

ZETAOPT_VECTOR_CLONES void ScaleAndAdd(Index size, const double* scale, const double* unscaled_a,
                                       const double* unscaled_b, MeritGradient::Shares shares,
                                       double* a, double* b, double* sum, double* change) {
#pragma omp simd
  for (Index j = 0; j < size; ++j) {
    const double scaled_a = unscaled_a[j] * scale[j];
    const double scaled_b = unscaled_b[j] * scale[j];
    const double next = shares.of_a * scaled_a + shares.of_b * scaled_b;
    a[j] = scaled_a;
    b[j] = scaled_b;
    change[j] = next - sum[j];
    sum[j] = next;
  }
}

}  // namespace

MeritGradient::MeritGradient(const Domain& domain, Crew& crew)
    : domain_(domain),
      crew_(crew),
      a_(LongVector(Vector::Zero(domain.scale().size()))),
      b_(LongVector(a_)),
      sum_(LongVector(a_)),
      free_(a_.size()),
      change_(LongVector(a_)) {}

MeritGradient::Secant MeritGradient::MoveTo(const Vector& design, const VectorView& a,
                                            const VectorView& b, Shares shares,
                                            const Vector* step) {
  const GradientSums sums = crew_.Sum(design.size(), [&](Block block) {
    const Index j = block.begin;
    const double change_of_a =
        step == nullptr ? 0
                        : (block(a).cwiseProduct(block(domain_.scale())) - block(a_)).lpNorm<1>();
    ScaleAndAdd(block.size, &domain_.scale()[j], a.data() + j, b.data() + j, shares, &a_[j], &b_[j],
                &sum_[j], &change_[j]);
    domain_.FindFree(block, design, sum_, free_);
    GradientSums part{.slope = block(a_).lpNorm<1>()};
    if (step != nullptr) {
      part.secant = {GradientPair::Euclidean(block(*step), block(change_)), change_of_a};
    }
    return part;
  });
  shares_ = shares;
  slope_ = sums.slope;
  return sums.secant;
}

void MeritGradient::Reweigh(Shares shares) {
  shares_ = shares;
  crew_.Assign(sum_, shares.of_a * a_ + shares.of_b * b_);
}

void MeritGradient::Rescale(const Vector& factors) {
  for (Vector* gradient : {&a_, &b_, &sum_}) gradient->array() *= factors.array();
  slope_ = a_.lpNorm<1>();
}

void MeritGradient::FindFree(const Vector& design) {
  crew_.ForEach(sum_.size(), [&](Block block) { domain_.FindFree(block, design, sum_, free_); });
}

}  // namespace zetaopt
