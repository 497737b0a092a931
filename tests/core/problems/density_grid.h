// The finite elements of the topology problems.

#ifndef ZETAOPT_TESTS_CORE_PROBLEMS_DENSITY_GRID_H_
#define ZETAOPT_TESTS_CORE_PROBLEMS_DENSITY_GRID_H_

#include <Eigen/Core>
#include <functional>
#include <utility>
#include <vector>

#include "tests/core/problems/band_matrix.h"
#include "tests/core/problems/test_problem.h"
#include "tests/core/problems/unit_square.h"

namespace zetaopt::testing {

// Nodes and elements are at (i, j), with i to the right and j upwards from the lower left.
struct GridLayout {
  int columns = 0;
  int rows = 0;
  // In elements.
  double filter_radius = 2;
  // The stiffness of a void, which keeps the matrix regular.
  double void_stiffness = 1e-9;
  // Its size gives the unknowns of a node: two displacements, or one temperature.
  Eigen::MatrixXd element = UnitSquare::Stiffness();
  std::function<bool(int i, int j, int axis)> is_supported;
  std::function<bool(int i, int j)> has_element = [](int, int) { return true; };
};

class DensityGrid {
 public:
  // Never on the heap.
  using Local = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 8>;

  explicit DensityGrid(GridLayout layout);

  int elements() const { return static_cast<int>(unknowns_of_.size()); }
  int unknowns() const { return unknowns_; }
  // Negative at a support.
  int Unknown(int i, int j, int axis) const { return numbers_[Slot(i, j, axis)]; }
  Eigen::VectorXd PointLoad(int i, int j, int axis, double force) const;
  // To the ground. Before any analysis.
  void AddSpring(int unknown, double stiffness) { springs_.emplace_back(unknown, stiffness); }

  // Filters `x` and factorizes the stiffness K, unless it was the last design.
  void Analyse(const Numbers& x);
  const Eigen::VectorXd& densities() const { return densities_; }
  Eigen::VectorXd Solve(const Eigen::VectorXd& load) const { return matrix_.Solve(load); }

  Local Gather(const Eigen::VectorXd& field, int element) const;
  void Scatter(const Local& local, int element, Eigen::VectorXd& field) const;
  // The slopes of b'u over the densities, where K u = a and K v = b: -v' (dK / d density) u.
  Eigen::VectorXd Slopes(const Eigen::VectorXd& u, const Eigen::VectorXd& v) const;
  // Takes slopes over the densities back through the filter, to slopes over the variables.
  Numbers ThroughFilter(const Eigen::VectorXd& slopes) const;

 private:
  struct FilterEntry {
    int density;
    int variable;
    double weight;
  };

  int Slot(int i, int j, int axis) const { return axes_ * (i * (layout_.rows + 1) + j) + axis; }
  void NumberUnknowns(const Eigen::MatrixXi& element_at);
  void AddElement(int i, int j, const Eigen::MatrixXi& element_at);

  GridLayout layout_;
  int axes_;
  int unknowns_ = 0;
  int band_width_ = 1;
  std::vector<int> numbers_;
  std::vector<std::vector<int>> unknowns_of_;
  std::vector<FilterEntry> filter_;
  std::vector<std::pair<int, double>> springs_;
  Numbers analysed_;
  Eigen::VectorXd densities_;
  BandMatrix matrix_;
};

}  // namespace zetaopt::testing

#endif  // ZETAOPT_TESTS_CORE_PROBLEMS_DENSITY_GRID_H_
