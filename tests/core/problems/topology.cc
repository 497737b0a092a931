#include "tests/core/problems/topology.h"

#include <cmath>
#include <memory>
#include <string>
#include <utility>

#include "tests/core/problems/density_grid.h"

namespace zetaopt::testing {
namespace {

using Eigen::VectorXd;
using SharedGrid = std::shared_ptr<DensityGrid>;

constexpr int kRight = 0;
constexpr int kUp = 1;

SharedGrid MakeGrid(GridLayout layout) { return std::make_shared<DensityGrid>(std::move(layout)); }

TestProblem OnGrid(std::string name, const DensityGrid& grid, double start, int64_t constraints) {
  const int n = grid.elements();
  TestProblem test{.name = std::move(name)};
  test.problem.variables = {Numbers(n, start), Numbers(n, 0), Numbers(n, 1)};
  test.problem.constraints.count = constraints;
  return test;
}

// Of the mean density, over `unit`.
Numbers VolumeSlopes(const DensityGrid& grid, double unit = 1) {
  return grid.ThroughFilter(VectorXd::Constant(grid.elements(), 1 / (unit * grid.elements())));
}

// Minimizes gauge'u under `load`, with a mean density of at most `volume`, at which it starts.
TestProblem LeastMotion(std::string name, const SharedGrid& grid, const VectorXd& load,
                        const VectorXd& gauge, double volume) {
  TestProblem test = OnGrid(std::move(name), *grid, volume, 1);
  test.values = [=](const Numbers& x) {
    grid->Analyse(x);
    return Values{gauge.dot(grid->Solve(load)), {grid->densities().mean() / volume - 1}};
  };
  test.derivatives = [=](const Numbers& x) {
    grid->Analyse(x);
    return Derivatives{
        .gradient = grid->ThroughFilter(grid->Slopes(grid->Solve(load), grid->Solve(gauge))),
        .jacobian = {.values = VolumeSlopes(*grid, volume)}};
  };
  return test;
}

// The stress of each element times the root of its density. Without that factor a void would keep
// its stress, and no member could vanish.
class RelaxedStresses {
 public:
  RelaxedStresses(DensityGrid& grid, const VectorXd& load, const Numbers& x) : grid_(grid) {
    // These keep the slopes of both roots finite.
    constexpr double kLeastDensity = 1e-4;
    constexpr double kLeastSquare = 1e-30;
    grid.Analyse(x);
    u_ = grid.Solve(load);
    relaxation_ = (grid.densities().array() + kLeastDensity).sqrt();
    von_mises_.resize(grid.elements());
    for (int e = 0; e < grid.elements(); ++e) {
      const DensityGrid::Local local = grid.Gather(u_, e);
      von_mises_[e] = std::sqrt(std::abs(local.dot(squared_ * local)) + kLeastSquare);
    }
  }

  VectorXd values() const { return relaxation_.cwiseProduct(von_mises_); }

  // Of their weighted sum, over the densities.
  VectorXd Slopes(const Numbers& weights) const {
    VectorXd direct(grid_.elements());
    VectorXd load = VectorXd::Zero(grid_.unknowns());
    for (int e = 0; e < grid_.elements(); ++e) {
      const double ratio = relaxation_[e] / von_mises_[e];
      direct[e] = weights[e] / (2 * ratio);
      grid_.Scatter(squared_ * grid_.Gather(u_, e) * (weights[e] * ratio), e, load);
    }
    return direct + grid_.Slopes(u_, grid_.Solve(load));
  }

 private:
  const DensityGrid& grid_;
  UnitSquare::Matrix squared_ = UnitSquare::StressSquared();
  VectorXd u_;
  VectorXd relaxation_;
  VectorXd von_mises_;
};

// On a pin at its lower left corner and a roller at its lower right.
SharedGrid SimplySupported(int columns, int rows) {
  const auto is_supported = [columns](int i, int j, int axis) {
    return j == 0 && (i == 0 || (i == columns && axis == kUp));
  };
  return MakeGrid({.columns = columns, .rows = rows, .is_supported = is_supported});
}

// The least volume under a limit on the compliance of each load.
TestProblem LeastVolume(std::string name, const SharedGrid& grid, std::vector<VectorXd> loads) {
  constexpr double kStart = 0.9;
  // Each limit, over its compliance at the start.
  constexpr double kLimit = 1.5;
  TestProblem test = OnGrid(std::move(name), *grid, kStart, std::ssize(loads));
  grid->Analyse(test.problem.variables.start);
  // Each is scaled so that its limit is 1.
  for (VectorXd& load : loads) load /= std::sqrt(kLimit * load.dot(grid->Solve(load)));
  test.values = [grid, loads](const Numbers& x) {
    grid->Analyse(x);
    Values values{grid->densities().mean()};
    for (const VectorXd& load : loads)
      values.constraints.push_back(load.dot(grid->Solve(load)) - 1);
    return values;
  };
  test.derivatives = [grid, loads](const Numbers& x) {
    grid->Analyse(x);
    Derivatives found{.gradient = VolumeSlopes(*grid)};
    for (const VectorXd& load : loads) {
      const VectorXd u = grid->Solve(load);
      const Numbers row = grid->ThroughFilter(grid->Slopes(u, u));
      found.jacobian.values.insert(found.jacobian.values.end(), row.begin(), row.end());
    }
    return found;
  };
  return test;
}

}  // namespace

TestProblem MbbBeam(int rows) {
  const int columns = 3 * rows;
  const auto is_supported = [columns](int i, int j, int axis) {
    return axis == kRight ? i == 0 : i == columns && j == 0;
  };
  const SharedGrid grid = MakeGrid(
      {.columns = columns, .rows = rows, .filter_radius = 2.4, .is_supported = is_supported});
  const VectorXd load = grid->PointLoad(0, rows, kUp, -1);
  return LeastMotion("MBB beam", grid, load, load, 0.5);
}

TestProblem TopologyCantilever(int rows) {
  const auto is_supported = [](int i, int, int) { return i == 0; };
  const SharedGrid grid = MakeGrid(
      {.columns = 2 * rows, .rows = rows, .filter_radius = 1.8, .is_supported = is_supported});
  const VectorXd load = grid->PointLoad(2 * rows, rows / 2, kUp, -1);
  return LeastMotion("cantilever", grid, load, load, 0.4);
}

TestProblem HeatSink(int rows) {
  const auto is_cooled = [rows](int i, int j, int) {
    return i == 0 && std::abs(j - rows / 2) <= rows / 20;
  };
  const SharedGrid grid = MakeGrid({.columns = rows,
                                    .rows = rows,
                                    .void_stiffness = 1e-3,
                                    .element = UnitSquare::Conductance(),
                                    .is_supported = is_cooled});
  const VectorXd heat = VectorXd::Constant(grid->unknowns(), 1.0 / grid->unknowns());
  return LeastMotion("heat sink", grid, heat, heat, 0.4);
}

TestProblem Inverter(int rows) {
  // Its top edge is the plane of symmetry, with the input on the left and the output on the right.
  const auto is_supported = [rows](int i, int j, int axis) {
    return (i == 0 && j <= 1) || (j == rows && axis == kUp);
  };
  const SharedGrid grid =
      MakeGrid({.columns = 2 * rows, .rows = rows, .is_supported = is_supported});
  for (const int i : {0, 2 * rows}) grid->AddSpring(grid->Unknown(i, rows, kRight), 0.1);
  return LeastMotion("inverter", grid, grid->PointLoad(0, rows, kRight, 1),
                     grid->PointLoad(2 * rows, rows, kRight, 1), 0.3);
}

TestProblem TopologyBridge(int rows) {
  const int columns = 3 * rows;
  const SharedGrid grid = SimplySupported(columns, rows);
  const auto at_quarter = [&](int k) { return grid->PointLoad(k * columns / 4, 0, kUp, -1); };
  return LeastVolume("bridge", grid, {at_quarter(1), at_quarter(2), at_quarter(3)});
}

TestProblem Wheel(int rows) {
  const SharedGrid grid = SimplySupported(2 * rows, rows);
  const VectorXd load = grid->PointLoad(rows, 0, kUp, -1);
  return LeastMotion("wheel", grid, load, load, 0.25);
}

TestProblem Cruncher(int rows) {
  // Its left edge is the plane of symmetry, and its bottom edge another.
  const auto is_supported = [](int i, int j, int axis) { return axis == kRight ? i == 0 : j == 0; };
  const SharedGrid grid = MakeGrid({.columns = rows, .rows = rows, .is_supported = is_supported});
  grid->AddSpring(grid->Unknown(rows, 0, kRight), 0.1);
  grid->AddSpring(grid->Unknown(0, rows, kUp), 0.1);
  return LeastMotion("cruncher", grid, grid->PointLoad(rows, 0, kRight, -1),
                     grid->PointLoad(0, rows, kUp, 1), 0.3);
}

TestProblem Mast(int rows) {
  const int columns = rows / 2;
  const auto is_supported = [](int, int j, int) { return j == 0; };
  const SharedGrid grid =
      MakeGrid({.columns = columns, .rows = rows, .is_supported = is_supported});
  return LeastVolume(
      "mast", grid, {grid->PointLoad(0, rows, kRight, 1), grid->PointLoad(columns, rows, kUp, -1)});
}

TestProblem LBracket(int rows) {
  const int arm = 2 * rows / 5;
  const SharedGrid grid =
      MakeGrid({.columns = rows,
                .rows = rows,
                .void_stiffness = 1e-6,
                .is_supported = [rows](int, int j, int) { return j == rows; },
                .has_element = [arm](int i, int j) { return i < arm || j < arm; }});
  // Spread over the end of the arm's top edge, or the stress under it would rule.
  VectorXd load = VectorXd::Zero(grid->unknowns());
  for (int i = rows - rows / 15; i <= rows; ++i) load += grid->PointLoad(i, arm, kUp, -1);
  TestProblem test = OnGrid("L-bracket", *grid, 0.99, grid->elements());
  test.problem.derivative_form = DerivativeForm::kAdjoint;
  const double limit =
      1.1 * RelaxedStresses(*grid, load, test.problem.variables.start).values().maxCoeff();
  test.values = [=](const Numbers& x) {
    const VectorXd excess = RelaxedStresses(*grid, load, x).values().array() / limit - 1;
    return Values{grid->densities().mean(), {excess.begin(), excess.end()}};
  };
  test.adjoint = [=](const Numbers& x, const Numbers& weights) {
    const VectorXd slopes = RelaxedStresses(*grid, load, x).Slopes(weights) / limit;
    return Derivatives{.gradient = VolumeSlopes(*grid), .products = {grid->ThroughFilter(slopes)}};
  };
  return test;
}

}  // namespace zetaopt::testing
