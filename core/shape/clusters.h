// Groups nodes into small clusters that lie close together, and finds the clusters near each.

#ifndef ZETAOPT_CORE_SHAPE_CLUSTERS_H_
#define ZETAOPT_CORE_SHAPE_CLUSTERS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/shape/node_field.h"

namespace zetaopt::shape {

// The doubles in the widest vector register.
inline constexpr int kClusterSize = 8;

struct Neighbour {
  int32_t cluster = 0;
  // A bit for each node of the home cluster that has one of this cluster within the radius.
  uint32_t reached_by = 0;
};

struct Clusters {
  Index count() const { return static_cast<Index>(neighbour_starts.size()) - 1; }

  // The clusters before this one that any of its nodes reaches.
  std::span<const Neighbour> EarlierNeighbours(Index cluster) const {
    return {neighbours.data() + neighbour_starts[cluster],
            neighbours.data() + neighbour_starts[cluster + 1]};
  }

  // The nodes, cluster after cluster. Only the last cluster may be short.
  std::vector<int32_t> order;
  std::vector<Neighbour> neighbours;
  std::vector<int64_t> neighbour_starts;
};

// Unset if, on average, the clusters near a node hold more than `max_neighbours` nodes.
std::optional<Clusters> FindClusters(const NodeField& nodes, double radius, int64_t max_neighbours);

}  // namespace zetaopt::shape

#endif  // ZETAOPT_CORE_SHAPE_CLUSTERS_H_
