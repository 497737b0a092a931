// G is never stored. Computing an entry again, for a cluster of nodes at a time in vector
// registers, is faster than reading it from memory, and needs none however wide the radius.

#include "core/shape/vertex_morphing.h"

#include <bit>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/base/huge_pages.h"
#include "core/base/vector_clones.h"
#include "core/shape/clusters.h"

namespace zetaopt::shape {
namespace {

// Bounds the time of a step, which would otherwise grow with the square of the nodes.
constexpr int64_t kMaxNeighbours = 16384;

// The kernels take s = (d/r)^2 <= 1. Calls to exp and cos would not vectorize, so those two use
// Taylor series, with enough terms to be right to 12 digits.

template <double (*Ratio)(int)>
constexpr double Coefficient(int k) {
  return k == 0 ? 1 : Coefficient<Ratio>(k - 1) * Ratio(k);
}

// c_first + c_(first+1) x + ..., for c_0 = 1 and c_k = c_(k-1) Ratio(k). Estrin's scheme sums the
// even and odd terms apart, since Horner's would have each operation wait for the one before.
template <double (*Ratio)(int), int kTerms, int kFirst = 0, int kStride = 1>
[[gnu::always_inline]] inline double Series(double x) {
  if constexpr (kFirst + kStride >= kTerms) {
    constexpr double kCoefficient = Coefficient<Ratio>(kFirst);
    return kCoefficient;
  } else {
    return Series<Ratio, kTerms, kFirst, 2 * kStride>(x * x) +
           x * Series<Ratio, kTerms, kFirst + kStride, 2 * kStride>(x * x);
  }
}

struct LinearKernel {
  [[gnu::always_inline]] static double At(double s) { return 1 - std::sqrt(s); }
};

// exp(-4.5 s), as the 16th power of exp(-4.5 s / 16). Normalizing cancels constant factors, so the
// series is taken about the middle, s = 1/2.
struct GaussianKernel {
  static constexpr double Ratio(int k) { return -4.5 / 16 / k; }
  [[gnu::always_inline]] static double At(double s) {
    const double sixteenth_root = Series<Ratio, 9>(s - 0.5);
    const double eighth_root = sixteenth_root * sixteenth_root;
    const double fourth_root = eighth_root * eighth_root;
    const double root = fourth_root * fourth_root;
    return root * root;
  }
};

// (1 + cos(pi d/r)) / 2 = cos^2(pi d / 2r).
struct CosineKernel {
  static constexpr double Ratio(int k) {
    return -std::numbers::pi * std::numbers::pi / 4 / ((2 * k - 1) * 2 * k);
  }
  [[gnu::always_inline]] static double At(double s) {
    const double cosine = Series<Ratio, 9>(s);
    return cosine * cosine;
  }
};

// One value for each node of a cluster and each axis.
using Lanes = double[3][kClusterSize];

// A cluster's nodes. The spare lanes of the last cluster have the value zero.
struct alignas(sizeof(double) * kClusterSize) ClusterBlock {
  // In radii.
  Lanes position = {};
  Lanes value = {};
  Lanes sum = {};
};

// The entry of G for node `row` of `home` and node `lane` of `other`.
template <typename Kernel>
[[gnu::always_inline]] inline double Weight(const ClusterBlock& home, int row,
                                            const ClusterBlock& other, int lane) {
  const double dx = other.position[0][lane] - home.position[0][row];
  const double dy = other.position[1][lane] - home.position[1][row];
  const double dz = other.position[2][lane] - home.position[2][row];
  const double s = dx * dx + dy * dy + dz * dz;
  const double inside = Kernel::At(s);
  return s < 1 ? inside : 0;
}

// Adds the share of one node of `home` to the other cluster's sums and, since G is symmetric, that
// cluster's share to the node's sums, which are split over the lanes.
template <typename Kernel>
[[gnu::always_inline]] inline void Meet(const ClusterBlock& home, int row, Lanes& split_sums,
                                        ClusterBlock& other) {
#pragma omp simd simdlen(kClusterSize)
  for (int lane = 0; lane < kClusterSize; ++lane) {
    const double weight = Weight<Kernel>(home, row, other, lane);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      split_sums[axis][lane] += weight * other.value[axis][lane];
      other.sum[axis][lane] += weight * home.value[axis][row];
    }
  }
}

template <typename Kernel>
[[gnu::always_inline]] inline void MeetOwnCluster(ClusterBlock& home, int row, Lanes& split_sums) {
#pragma omp simd simdlen(kClusterSize)
  for (int lane = 0; lane < kClusterSize; ++lane) {
    const double weight = Weight<Kernel>(home, row, home, lane);
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) split_sums[axis][lane] = weight * home.value[axis][lane];
  }
}

// Each node meets its own cluster and the earlier ones that it reaches.
template <typename Kernel>
[[gnu::always_inline]] inline void SumClusters(const Clusters& clusters,
                                               std::span<ClusterBlock> blocks) {
  alignas(ClusterBlock) Lanes split_sums[kClusterSize];
  for (size_t cluster = 0; cluster < blocks.size(); ++cluster) {
    ClusterBlock& home = blocks[cluster];
    for (int row = 0; row < kClusterSize; ++row) MeetOwnCluster<Kernel>(home, row, split_sums[row]);
    for (const Neighbour& neighbour : clusters.EarlierNeighbours(cluster)) {
      for (uint32_t rows = neighbour.reached_by; rows != 0; rows &= rows - 1) {
        const int row = std::countr_zero(rows);
        Meet<Kernel>(home, row, split_sums[row], blocks[neighbour.cluster]);
      }
    }
    for (int row = 0; row < kClusterSize; ++row) {
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        const double* sums = split_sums[row][axis];
        home.sum[axis][row] = ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
                              ((sums[1] + sums[5]) + (sums[3] + sums[7]));
      }
    }
  }
}

ZETAOPT_VECTOR_CLONES void SumNeighbours(Filter kernel, const Clusters& clusters,
                                         std::span<ClusterBlock> blocks) {
  if (kernel == Filter::kGaussian) {
    SumClusters<GaussianKernel>(clusters, blocks);
  } else if (kernel == Filter::kCosine) {
    SumClusters<CosineKernel>(clusters, blocks);
  } else {
    SumClusters<LinearKernel>(clusters, blocks);
  }
}

class VertexMorphing final : public Smoother {
 public:
  VertexMorphing(const NodeField& nodes, Filter kernel, double radius, Clusters clusters)
      : kernel_(kernel), clusters_(std::move(clusters)) {
    ResizeLong(blocks_, clusters_.count());
    ForEachCoordinate([&](Index node, int axis, ClusterBlock& block, int lane) {
      block.position[axis][lane] = (nodes(node, axis) - nodes(0, axis)) / radius;
    });
  }

  void Apply(NodeField& field) override {
    ForEachCoordinate([&](Index node, int axis, ClusterBlock& block, int lane) {
      block.value[axis][lane] = field(node, axis);
    });
    SumNeighbours(kernel_, clusters_, blocks_);
    ForEachCoordinate([&](Index node, int axis, ClusterBlock& block, int lane) {
      field(node, axis) = block.sum[axis][lane];
    });
  }

 private:
  template <typename Visit>
  void ForEachCoordinate(const Visit& visit) {
    for (size_t i = 0; i < clusters_.order.size(); ++i) {
      for (int axis = 0; axis < 3; ++axis) {
        visit(clusters_.order[i], axis, blocks_[i / kClusterSize], i % kClusterSize);
      }
    }
  }

  Filter kernel_;
  Clusters clusters_;
  std::vector<ClusterBlock> blocks_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Smoother>> MakeVertexMorphing(const NodeField& nodes, Filter kernel,
                                                             double radius) {
  std::optional<Clusters> clusters = FindClusters(nodes, radius, kMaxNeighbours);
  if (!clusters) {
    return absl::InvalidArgumentError(
        absl::StrCat("shape.radius is ", radius, ", which gives each node more than ",
                     kMaxNeighbours, " neighbours; use the Helmholtz filter for so wide a radius"));
  }
  return std::make_unique<VertexMorphing>(nodes, kernel, radius, *std::move(clusters));
}

}  // namespace zetaopt::shape
