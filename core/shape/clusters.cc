#include "core/shape/clusters.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <span>
#include <tuple>

#include "core/base/huge_pages.h"

namespace zetaopt::shape {
namespace {

struct PlacedNode {
  Eigen::Vector3d position;
  int32_t node = 0;
};

// A subtree of a k-d tree whose leaves are the clusters. The tree is stored depth first.
struct Cell {
  Eigen::AlignedBox3d box;
  int32_t first_cluster = 0;
  bool is_leaf = false;
  // The first cell that is not part of this one.
  int32_t next = 0;
};

// Adds the subtree of these nodes, which it halves across their longest side.
void AddCells(std::span<PlacedNode> nodes, int32_t first_cluster, std::vector<Cell>& cells) {
  const size_t index = cells.size();
  Cell cell{.first_cluster = first_cluster, .is_leaf = nodes.size() <= kClusterSize};
  for (const PlacedNode& placed : nodes) cell.box.extend(placed.position);
  cells.push_back(cell);
  if (!cell.is_leaf) {
    Index axis = 0;
    cell.box.sizes().maxCoeff(&axis);
    const int32_t clusters = (nodes.size() + kClusterSize - 1) / kClusterSize;
    const int32_t half = clusters / 2 * kClusterSize;
    std::nth_element(nodes.begin(), nodes.begin() + half, nodes.end(),
                     [axis](const PlacedNode& a, const PlacedNode& b) {
                       return std::tie(a.position[axis], a.node) <
                              std::tie(b.position[axis], b.node);
                     });
    AddCells(nodes.first(half), first_cluster, cells);
    AddCells(nodes.subspan(half), first_cluster + clusters / 2, cells);
  }
  cells[index].next = cells.size();
}

std::span<const PlacedNode> NodesOf(std::span<const PlacedNode> all, int32_t cluster) {
  const auto rest = all.subspan(size_t{kClusterSize} * cluster);
  return rest.first(std::min<size_t>(rest.size(), kClusterSize));
}

// See Neighbour::reached_by.
uint32_t FindReaching(std::span<const PlacedNode> home, std::span<const PlacedNode> other,
                      double radius) {
  // The filter rounds otherwise, and has the last word on a node at the very radius.
  constexpr double kGenerous = 1 + 1e-6;
  Eigen::Array<double, kClusterSize, 3> places;
  for (size_t k = 0; k < kClusterSize; ++k) places.row(k) = other[k].position;
  uint32_t reaching = 0;
  for (size_t row = 0; row < home.size(); ++row) {
    const Eigen::Vector3d& at = home[row].position;
    const double nearest = ((places.col(0) - at[0]).square() + (places.col(1) - at[1]).square() +
                            (places.col(2) - at[2]).square())
                               .minCoeff();
    reaching |= uint32_t{nearest < kGenerous * radius * radius} << row;
  }
  return reaching;
}

// Adds the clusters before cells[leaf] that come within `radius` of it. Those are all full.
void AddEarlierNeighbours(std::span<const PlacedNode> nodes, const std::vector<Cell>& cells,
                          size_t leaf, double radius, std::vector<Neighbour>& neighbours) {
  const auto home = NodesOf(nodes, cells[leaf].first_cluster);
  const Eigen::AlignedBox3d& box = cells[leaf].box;
  for (size_t i = 0; i < leaf;) {
    const Cell& cell = cells[i];
    const Eigen::Vector3d gap =
        (cell.box.min() - box.max()).cwiseMax(box.min() - cell.box.max()).cwiseMax(0.0);
    const bool near = gap.squaredNorm() < radius * radius;
    if (near && cell.is_leaf) {
      const uint32_t reaching = FindReaching(home, NodesOf(nodes, cell.first_cluster), radius);
      if (reaching != 0) neighbours.push_back({cell.first_cluster, reaching});
    }
    i = near ? i + 1 : cell.next;
  }
}

}  // namespace

std::optional<Clusters> FindClusters(const NodeField& nodes, double radius,
                                     int64_t max_neighbours) {
  const Index count = (nodes.rows() + kClusterSize - 1) / kClusterSize;
  std::vector<PlacedNode> placed;
  ReserveLong(placed, nodes.rows());
  for (int32_t node = 0; node < nodes.rows(); ++node) placed.push_back({nodes.row(node), node});
  std::vector<Cell> cells;
  ReserveLong(cells, 2 * count);
  AddCells(placed, 0, cells);

  Clusters clusters;
  clusters.order.reserve(placed.size());
  for (const PlacedNode& entry : placed) clusters.order.push_back(entry.node);
  clusters.neighbour_starts.push_back(0);
  for (size_t i = 0; i < cells.size(); ++i) {
    if (!cells[i].is_leaf) continue;
    AddEarlierNeighbours(placed, cells, i, radius, clusters.neighbours);
    if (2 * kClusterSize * std::ssize(clusters.neighbours) > max_neighbours * count) {
      return std::nullopt;
    }
    clusters.neighbour_starts.push_back(clusters.neighbours.size());
  }
  clusters.neighbours.shrink_to_fit();
  return clusters;
}

}  // namespace zetaopt::shape
