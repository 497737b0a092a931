#include "client/couplers/solid/mesh_motion.h"

#include <Eigen/IterativeLinearSolvers>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/couplers/solid/element.h"

namespace zetaopt::solid {
namespace {

constexpr int32_t kNowhere = -1;
// The relative residual of the interior motion: near the 13 digits that a deck holds, so that the
// solve adds no noise of its own to the responses.
constexpr double kMotionTolerance = 1e-12;

using ElementMatrix =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, kMaxElementNodes, kMaxElementNodes>;

// L_AB = integral of grad N_A . grad N_B
ElementMatrix ElementLaplacian(const Element& element, const Field& positions) {
  const NodalVectors x = Gather(positions, NodesOf(element));
  ElementMatrix laplacian = ElementMatrix::Zero(x.cols(), x.cols());
  for (const ReferencePoint& point : Reference(element.type).full_points) {
    const MappedPoint mapped = MapPoint(point, x);
    // A solver that has other points may accept an element that is inverted at one of these.
    laplacian +=
        std::abs(mapped.volume) * mapped.gradients.transpose().lazyProduct(mapped.gradients);
  }
  return laplacian;
}

}  // namespace

MeshMotion::MeshMotion(const Mesh& mesh, std::vector<int32_t> surface_nodes,
                       const std::vector<bool>& stays)
    : original_(mesh.positions), surface_(std::move(surface_nodes)) {
  std::vector<int32_t> surface_place(mesh.node_ids.size(), kNowhere);
  for (int32_t s = 0; s < std::ssize(surface_); ++s) surface_place[surface_[s]] = s;
  std::vector<int32_t> interior_place(mesh.node_ids.size(), kNowhere);
  for (const Element& element : mesh.elements) {
    for (const int32_t node : NodesOf(element)) {
      if (surface_place[node] == kNowhere && interior_place[node] == kNowhere && !stays[node]) {
        interior_place[node] = static_cast<int32_t>(interior_.size());
        interior_.push_back(node);
      }
    }
  }

  std::vector<Eigen::Triplet<double>> interior_entries;
  std::vector<Eigen::Triplet<double>> coupling_entries;
  for (const Element& element : mesh.elements) {
    const std::span<const int32_t> nodes = NodesOf(element);
    const ElementMatrix laplacian = ElementLaplacian(element, mesh.positions);
    for (int a = 0; a < std::ssize(nodes); ++a) {
      const int32_t row = interior_place[nodes[a]];
      if (row == kNowhere) continue;
      for (int b = 0; b < std::ssize(nodes); ++b) {
        const int32_t column = interior_place[nodes[b]];
        if (column != kNowhere && column <= row) {
          interior_entries.emplace_back(row, column, laplacian(a, b));
        } else if (surface_place[nodes[b]] != kNowhere) {
          coupling_entries.emplace_back(row, surface_place[nodes[b]], laplacian(a, b));
        }
      }
    }
  }
  interior_laplacian_.resize(std::ssize(interior_), std::ssize(interior_));
  interior_laplacian_.setFromTriplets(interior_entries.begin(), interior_entries.end());
  coupling_.resize(std::ssize(interior_), std::ssize(surface_));
  coupling_.setFromTriplets(coupling_entries.begin(), coupling_entries.end());
}

absl::StatusOr<Field> MeshMotion::Positions(std::span<const double> design) const {
  if (design.size() != 3 * surface_.size()) {
    return absl::InvalidArgumentError(absl::StrCat("the design has ", design.size(),
                                                   " variables, but the deck's surface has ",
                                                   3 * surface_.size()));
  }
  const Field surface = Eigen::Map<const Field>(design.data(), 3, std::ssize(surface_));
  const Field surface_motion = surface - original_(Eigen::all, surface_);
  const absl::StatusOr<Field> motion = Solve(surface_motion * coupling_.transpose());
  if (!motion.ok()) return motion.status();
  Field positions = original_;
  positions(Eigen::all, surface_) = surface;
  positions(Eigen::all, interior_) -= *motion;
  return positions;
}

absl::StatusOr<std::vector<double>> MeshMotion::PullBack(const Field& gradient) const {
  const absl::StatusOr<Field> interior = Solve(gradient(Eigen::all, interior_));
  if (!interior.ok()) return interior.status();
  const Field surface = gradient(Eigen::all, surface_) - *interior * coupling_;
  return std::vector<double>(surface.data(), surface.data() + surface.size());
}

// Conjugate gradients need no memory for fill-in, and with the surface prescribed all round, their
// iterations grow only with the number of elements through a member's thickness.
absl::StatusOr<Field> MeshMotion::Solve(const Field& right) const {
  Field solution(3, right.cols());
  if (interior_.empty()) return solution;
  Eigen::ConjugateGradient<Eigen::SparseMatrix<double>, Eigen::Lower> solver(interior_laplacian_);
  solver.setTolerance(kMotionTolerance);
  solver.setMaxIterations(10 * right.cols());  // Rounding can take it past the textbook's n.
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::VectorXd component = solver.solve(Eigen::VectorXd(right.row(axis)));
    if (solver.info() != Eigen::Success) {
      return absl::InternalError("the motion of the interior nodes did not converge");
    }
    solution.row(axis) = component;
  }
  return solution;
}

}  // namespace zetaopt::solid
