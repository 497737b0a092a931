#include "client/couplers/solid/check_steps.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <limits>

#include "client/couplers/solid/model.h"

namespace zetaopt::solid {

std::vector<std::vector<double>> SwellingSteps(const Shape& shape, std::span<const double> design,
                                               double edge_share) {
  // The share of the full motion at the end where a swelling starts.
  constexpr double kLeastGrowth = 0.2;
  const Eigen::Map<const Field> x(design.data(), 3, std::ssize(design) / 3);
  Field normals = Field::Zero(3, x.cols());
  std::vector<double> shortest_edge(x.cols(), std::numeric_limits<double>::infinity());
  for (size_t t = 0; t < shape.triangles.size(); t += 3) {
    for (int corner = 0; corner < 3; ++corner) {
      const int32_t node = shape.triangles[t + corner];
      const Eigen::Vector3d next = x.col(shape.triangles[t + (corner + 1) % 3]) - x.col(node);
      const Eigen::Vector3d previous = x.col(shape.triangles[t + (corner + 2) % 3]) - x.col(node);
      normals.col(node) += next.cross(previous);
      shortest_edge[node] = std::min({shortest_edge[node], next.norm(), previous.norm()});
    }
  }

  std::vector<std::vector<double>> steps;
  for (int along = 0; along < 3; ++along) {
    const double low = x.row(along).minCoeff();
    const double high = x.row(along).maxCoeff();
    std::vector<double>& step = steps.emplace_back(design.size(), 0.0);
    for (Eigen::Index node = 0; node < x.cols(); ++node) {
      const double growth =
          kLeastGrowth + (1 - kLeastGrowth) * (x(along, node) - low) / (high - low);
      const Eigen::Vector3d motion =
          growth * edge_share * shortest_edge[node] * normals.col(node).normalized();
      for (int axis = 0; axis < 3; ++axis) {
        if ((shape.fixed_axes[node] >> axis & 1) == 0) step[3 * node + axis] = motion[axis];
      }
    }
  }
  return steps;
}

}  // namespace zetaopt::solid
