// With areas A, the displacements solve K u = f, where K = sum_e (E A_e / L_e) b_e b_e' and b_e'u
// is the elongation of bar e. Its stress is s_e = (E / L_e) b_e'u, and so du / dA_e = -K^-1 b_e
// s_e.

#include "tests/core/problems/trusses.h"

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tests/core/problems/band_matrix.h"
#include "tests/core/problems/dice.h"

namespace zetaopt::testing {
namespace {

using Eigen::MatrixXd;
using Eigen::Vector3d;
using Eigen::VectorXd;

// Steel, in metres and newtons, unless it says otherwise. Axis 2 points up.
struct Truss {
  std::vector<Vector3d> nodes;
  std::vector<std::pair<int, int>> bars;
  // Both hold 3 * node + axis.
  std::vector<int> supports;
  std::vector<int> watched;
  // A row for each axis of each node, and a column for each load case.
  MatrixXd loads;

  double modulus = 2.1e11;
  double density = 7850;
  // A bar buckles at a stress of `buckling` E A / L^2. Zero for no such limit.
  double buckling = 4;
  double start_area = 8e-3;
  double least_area = 5e-5;
  double most_area = 2e-2;
  double stress_limit = 2.5e8;
  double displacement_limit = 0;
};

// The state of a load case is the stress of each bar, and then each watched displacement.
class TrussAnalysis {
 public:
  explicit TrussAnalysis(Truss truss) : truss_(std::move(truss)) {
    std::vector<int> number(3 * truss_.nodes.size());
    for (int slot = 0; slot < std::ssize(number); ++slot) {
      number[slot] = std::ranges::count(truss_.supports, slot) > 0 ? -1 : unknowns_++;
    }
    loads_.setZero(unknowns_, truss_.loads.cols());
    for (int slot = 0; slot < std::ssize(number); ++slot) {
      if (number[slot] >= 0) loads_.row(number[slot]) = truss_.loads.row(slot);
    }
    for (const int slot : truss_.watched) watched_.push_back(number[slot]);
    for (const auto& [from, to] : truss_.bars) {
      const Vector3d span = truss_.nodes[to] - truss_.nodes[from];
      Bar& bar = bars_.emplace_back(Bar{.length = span.norm()});
      bar.direction << -span / bar.length, span / bar.length;
      for (int k = 0; k < 6; ++k) bar.unknowns[k] = number[3 * (k < 3 ? from : to) + k % 3];
      band_width_ = std::max(band_width_, 3 * std::abs(to - from) + 3);
    }
  }

  int bars() const { return static_cast<int>(bars_.size()); }
  double length(int e) const { return bars_[e].length; }

  // A column for each load case. The other functions are at these `areas`.
  const MatrixXd& Analyse(const Numbers& areas) {
    if (areas == analysed_) return states_;
    analysed_ = areas;
    matrix_.Reset(unknowns_, band_width_);
    for (int e = 0; e < bars(); ++e) {
      const Bar& bar = bars_[e];
      matrix_.Add(bar.unknowns, truss_.modulus * areas[e] / bar.length,
                  (bar.direction * bar.direction.transpose()).eval());
    }
    matrix_.Factorize();
    states_.resize(bars() + std::ssize(watched_), loads_.cols());
    for (int c = 0; c < loads_.cols(); ++c) {
      const VectorXd u = matrix_.Solve(loads_.col(c));
      for (int e = 0; e < bars(); ++e)
        states_(e, c) = truss_.modulus / length(e) * Elongation(e, u);
      for (int k = 0; k < std::ssize(watched_); ++k) states_(bars() + k, c) = u[watched_[k]];
    }
    return states_;
  }

  // One adjoint solve. Entry e, times the stress of bar e in a load case, is the slope over A_e of
  // weights'state in that case.
  VectorXd Influence(const VectorXd& weights) const {
    VectorXd load = VectorXd::Zero(unknowns_);
    for (int e = 0; e < bars(); ++e) {
      const double force = weights[e] * truss_.modulus / length(e);
      for (int k = 0; k < 6; ++k) {
        if (bars_[e].unknowns[k] >= 0) load[bars_[e].unknowns[k]] += force * bars_[e].direction[k];
      }
    }
    for (int k = 0; k < std::ssize(watched_); ++k) load[watched_[k]] += weights[bars() + k];
    const VectorXd adjoint = matrix_.Solve(load);
    VectorXd influence(bars());
    for (int e = 0; e < bars(); ++e) influence[e] = -Elongation(e, adjoint);
    return influence;
  }

 private:
  struct Bar {
    double length = 0;
    Eigen::Matrix<double, 6, 1> direction = Eigen::Matrix<double, 6, 1>::Zero();
    std::array<int, 6> unknowns = {};
  };

  double Elongation(int e, const VectorXd& u) const {
    double sum = 0;
    for (int k = 0; k < 6; ++k) {
      if (bars_[e].unknowns[k] >= 0) sum += bars_[e].direction[k] * u[bars_[e].unknowns[k]];
    }
    return sum;
  }

  Truss truss_;
  int unknowns_ = 0;
  int band_width_ = 1;
  std::vector<Bar> bars_;
  std::vector<int> watched_;
  MatrixXd loads_;
  Numbers analysed_;
  BandMatrix matrix_;
  MatrixXd states_;
};

// The constraint Factor(areas) * state(entry, load_case) - 1 <= 0.
struct TrussLimit {
  int load_case;
  int entry;
  double factor;
  bool is_buckling = false;

  double Factor(const Numbers& areas) const { return is_buckling ? factor / areas[entry] : factor; }
  // The slope over the bar's own area, with its stress held.
  double OwnSlope(const Numbers& areas, const MatrixXd& states) const {
    return -Factor(areas) * states(entry, load_case) / areas[entry];
  }
};

class TrussSizing {
 public:
  explicit TrussSizing(const Truss& truss) : analysis_(truss) {
    const int n = analysis_.bars();
    for (int e = 0; e < n; ++e) mass_slopes_.push_back(truss.density * analysis_.length(e));
    for (int c = 0; c < truss.loads.cols(); ++c) {
      for (int entry = 0; entry < n + std::ssize(truss.watched); ++entry) {
        const double limit = entry < n ? truss.stress_limit : truss.displacement_limit;
        for (const double sign : {1, -1}) limits_.push_back({c, entry, sign / limit});
        if (entry >= n || truss.buckling == 0) continue;
        const double length = analysis_.length(entry);
        limits_.push_back({c, entry, -length * length / (truss.buckling * truss.modulus), true});
      }
    }
  }

  int64_t constraints() const { return std::ssize(limits_); }

  Values ValuesAt(const Numbers& areas) {
    const MatrixXd& states = analysis_.Analyse(areas);
    Values values;
    for (size_t e = 0; e < areas.size(); ++e) values.objective += mass_slopes_[e] * areas[e];
    for (const TrussLimit& limit : limits_) {
      values.constraints.push_back(limit.Factor(areas) * states(limit.entry, limit.load_case) - 1);
    }
    return values;
  }

  Derivatives JacobianAt(const Numbers& areas) {
    const MatrixXd& states = analysis_.Analyse(areas);
    const int n = analysis_.bars();
    MatrixXd influences(n, states.rows());
    for (int entry = 0; entry < states.rows(); ++entry) {
      influences.col(entry) = analysis_.Influence(VectorXd::Unit(states.rows(), entry));
    }
    Numbers rows(constraints() * n);
    for (int i = 0; i < constraints(); ++i) {
      const TrussLimit& limit = limits_[i];
      Eigen::Map<VectorXd> row(&rows[i * n], n);
      row = limit.Factor(areas) *
            influences.col(limit.entry).cwiseProduct(states.col(limit.load_case).head(n));
      if (limit.is_buckling) row[limit.entry] += limit.OwnSlope(areas, states);
    }
    return {.gradient = mass_slopes_, .jacobian = {.values = std::move(rows)}};
  }

  Derivatives AdjointAt(const Numbers& areas, const Numbers& weights) {
    const MatrixXd& states = analysis_.Analyse(areas);
    const int n = analysis_.bars();
    MatrixXd state_weights = MatrixXd::Zero(states.rows(), states.cols());
    VectorXd product = VectorXd::Zero(n);
    for (int i = 0; i < constraints(); ++i) {
      const TrussLimit& limit = limits_[i];
      state_weights(limit.entry, limit.load_case) += weights[i] * limit.Factor(areas);
      if (limit.is_buckling) product[limit.entry] += weights[i] * limit.OwnSlope(areas, states);
    }
    for (int c = 0; c < states.cols(); ++c) {
      product += analysis_.Influence(state_weights.col(c)).cwiseProduct(states.col(c).head(n));
    }
    return {.gradient = mass_slopes_, .products = {Numbers(product.begin(), product.end())}};
  }

 private:
  TrussAnalysis analysis_;
  Numbers mass_slopes_;
  std::vector<TrussLimit> limits_;
};

TestProblem LightestTruss(std::string name, const Truss& truss) {
  const size_t n = truss.bars.size();
  const auto sizing = std::make_shared<TrussSizing>(truss);
  TestProblem test{.name = std::move(name)};
  test.problem.variables = {Numbers(n, truss.start_area), Numbers(n, truss.least_area),
                            Numbers(n, truss.most_area)};
  test.problem.constraints.count = sizing->constraints();
  test.values = [sizing](const Numbers& x) { return sizing->ValuesAt(x); };
  test.derivatives = [sizing](const Numbers& x) { return sizing->JacobianAt(x); };
  test.adjoint = [sizing](const Numbers& x, const Numbers& w) { return sizing->AdjointAt(x, w); };
  return test;
}

// Limits the displacements to `slack` times the largest at the start, and raises the limit on
// stress if the start needs that.
TestProblem SeededTruss(const char* kind, uint64_t seed, Truss truss, double slack) {
  const int n = static_cast<int>(truss.bars.size());
  const MatrixXd sizes = TrussAnalysis(truss).Analyse(Numbers(n, truss.start_area)).cwiseAbs();
  truss.stress_limit = std::max(truss.stress_limit, 1.2 * sizes.topRows(n).maxCoeff());
  truss.displacement_limit = slack * sizes.bottomRows(sizes.rows() - n).maxCoeff();
  return LightestTruss(absl::StrCat(kind, " ", seed), truss);
}

// Joins the last `count` nodes in a ring.
void CloseRing(Truss& truss, int count) {
  const int first = static_cast<int>(truss.nodes.size()) - count;
  for (int k = 0; k < count; ++k) truss.bars.emplace_back(first + k, first + (k + 1) % count);
}

// Joins the last ring to the one before it, with a chord at each corner and a cross in each face.
void BraceRings(Truss& truss, int count) {
  const int last = static_cast<int>(truss.nodes.size()) - count;
  for (int k = 0; k < count; ++k) {
    for (const int turn : {0, 1, count - 1}) {
      truss.bars.emplace_back(last - count + k, last + (k + turn) % count);
    }
  }
}

void PinFirstNodes(Truss& truss, int count) {
  for (int slot = 0; slot < 3 * count; ++slot) truss.supports.push_back(slot);
}

}  // namespace

TestProblem Tower(uint64_t seed, int storeys) {
  constexpr int kCases = 3;
  Dice dice(seed);
  Truss truss;
  for (int level = 0; level <= storeys; ++level) {
    const double half_width = 1 - 0.5 * level / storeys;
    for (const auto& [x, y] : {std::pair{1, 1}, {-1, 1}, {-1, -1}, {1, -1}}) {
      const VectorXd shift = dice.Entries(2, 0.17);
      truss.nodes.emplace_back(half_width * x + shift[0], half_width * y + shift[1], 1.5 * level);
    }
    if (level == 0) continue;
    BraceRings(truss, 4);
    CloseRing(truss, 4);
    for (const int node : {4 * level, 4 * level + 1}) truss.bars.emplace_back(node, node + 2);
  }
  PinFirstNodes(truss, 4);
  truss.loads.setZero(3 * std::ssize(truss.nodes), kCases);
  for (int slot = 0; slot < truss.loads.rows(); ++slot) {
    if (slot % 3 == 2) truss.loads.row(slot).setConstant(-1e4);
    if (slot / 3 < 4 * storeys) continue;
    truss.loads.row(slot) += dice.Entries(kCases, 5e4).transpose();
    truss.watched.push_back(slot);
  }
  return SeededTruss("tower", seed, std::move(truss), 3);
}

TestProblem Girder(uint64_t seed, int bays) {
  constexpr int kLorries = 3;
  Dice dice(seed);
  Truss truss{.start_area = 1e-2, .least_area = 1e-4, .most_area = 5e-2, .stress_limit = 1.6e8};
  // Each section has two nodes in the deck and one above them.
  for (int section = 0; section <= bays; ++section) {
    const double x = 3.0 * section;
    const double arch = 4.0 * section * (bays - section) / (bays * bays);
    truss.nodes.emplace_back(x, -1.5, 0);
    truss.nodes.emplace_back(x, 1.5, 0);
    truss.nodes.emplace_back(Vector3d(x, 0, 2 + arch) + dice.Entries(3, 0.3));
    CloseRing(truss, 3);
    if (section > 0) BraceRings(truss, 3);
  }
  const int far_end = 9 * bays;
  truss.supports = {0, 1, 2, 3, 5, far_end + 1, far_end + 2, far_end + 5};
  truss.loads.setZero(far_end + 9, kLorries + 1);
  for (int section = 1; section < bays; ++section) {
    for (const int slot : {9 * section + 2, 9 * section + 5}) {
      truss.loads.row(slot).setConstant(-2e4);
      truss.watched.push_back(slot);
    }
    truss.loads(9 * section + 7, kLorries) = dice.Uniform(2e4, 5e4);
  }
  for (int lorry = 0; lorry < kLorries; ++lorry) {
    const int section = std::max((lorry + 1) * bays / (kLorries + 1), 1);
    for (const int slot : {9 * section + 2, 9 * section + 5}) {
      truss.loads(slot, lorry) -= dice.Uniform(5e4, 2e5);
    }
  }
  return SeededTruss("girder", seed, std::move(truss), 5);
}

TestProblem Dome(uint64_t seed, int rings) {
  constexpr int kSides = 6;
  constexpr double kRadius = 8;
  constexpr double kHeight = 5;
  Dice dice(seed);
  Truss truss{.start_area = 6e-3, .least_area = 2e-5, .most_area = 1e-2};
  for (int ring = 0; ring <= rings; ++ring) {
    const double latitude = std::numbers::pi / 2 * ring / (rings + 1);
    const double radius = kRadius * std::cos(latitude);
    for (int side = 0; side < kSides; ++side) {
      const double longitude = 2 * std::numbers::pi * side / kSides;
      const Vector3d place(radius * std::cos(longitude), radius * std::sin(longitude),
                           kHeight * std::sin(latitude));
      truss.nodes.emplace_back(place + dice.Entries(3, 0.05));
    }
    if (ring == 0) continue;
    BraceRings(truss, kSides);
    CloseRing(truss, kSides);
  }
  const int crown = static_cast<int>(truss.nodes.size());
  truss.nodes.emplace_back(0, 0, 1.1 * kHeight);
  for (int node = crown - kSides; node < crown; ++node) truss.bars.emplace_back(node, crown);
  PinFirstNodes(truss, kSides);
  truss.loads.setZero(3 * crown + 3, 3);
  for (int node = kSides; node <= crown; ++node) {
    const int up = 3 * node + 2;
    truss.loads(up, 0) = -dice.Uniform(2e4, 4e4);
    truss.loads(up, 1) = truss.nodes[node].x() > 0 ? -dice.Uniform(3e4, 6e4) : 0;
    truss.loads(up - 1, 2) = dice.Uniform(1e4, 3e4);
    truss.watched.push_back(up);
  }
  return SeededTruss("dome", seed, std::move(truss), 6);
}

TestProblem TenBarTruss() {
  Truss truss{
      .nodes = {{720, 0, 360}, {720, 0, 0}, {360, 0, 360}, {360, 0, 0}, {0, 0, 360}, {0, 0, 0}},
      .bars = {{4, 2}, {2, 0}, {5, 3}, {3, 1}, {2, 3}, {0, 1}, {4, 3}, {5, 2}, {2, 1}, {3, 0}},
      .loads = MatrixXd::Zero(18, 1),
      .modulus = 1e7,
      .density = 0.1,
      .buckling = 0,
      .start_area = 30,
      .least_area = 0.1,
      .most_area = 40,
      .stress_limit = 25e3,
      .displacement_limit = 2};
  for (int slot = 0; slot < 18; ++slot) {
    (slot / 3 >= 4 || slot % 3 == 1 ? truss.supports : truss.watched).push_back(slot);
  }
  for (const int node : {1, 3}) truss.loads(3 * node + 2, 0) = -1e5;
  TestProblem test = LightestTruss("ten-bar", truss);
  test.optimum = 5060.85;
  return test;
}

}  // namespace zetaopt::testing
