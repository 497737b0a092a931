// One design with the solver's results for it, and the stresses that follow from them.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_SOLVED_PART_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_SOLVED_PART_H_

#include <map>
#include <vector>

#include "client/couplers/solid/element_mechanics.h"
#include "client/couplers/solid/solver.h"

namespace zetaopt::solid {

// For each element, a tensor at each of its Gauss points.
using PointTensors = std::vector<std::vector<Eigen::Matrix3d>>;
// A tensor at each node.
using NodeTensors = std::vector<Eigen::Matrix3d>;

struct SolvedPart {
  const Model& model;
  Field positions;
  Solutions solutions;
  Formulation formulation;
  // By analysis, for those that have displacements.
  std::map<int, PointTensors> point_stresses;
  std::map<int, NodeTensors> nodal_stresses;

  Body BodyOf(int analysis) const {
    return {model.mesh, positions, formulation, solutions.at(analysis).temperatures};
  }
};

// The derivatives of a sum of responses by what they are computed from, before any adjoint solve.
struct Seeds {
  struct Static {
    Field by_displacements;
    PointTensors by_stresses;
  };

  // With all solutions held as they are.
  Field by_positions;
  // By analysis, for those on whose displacements the sum depends.
  std::map<int, Static> statics;

  // Starts at zero.
  Static& Of(const SolvedPart& part, int analysis);
};

// Sets a part's stresses. As in a post-processor, each element's are extrapolated to its nodes, and
// averaged there over the elements.
void RecoverStresses(SolvedPart& part);

// The transpose of that: derivatives by the nodal stresses become those by the Gauss points'.
void AddNodalStressSeeds(const SolvedPart& part, int analysis, const NodeTensors& by_nodal_stresses,
                         Seeds& seeds);

double VonMises(const Eigen::Matrix3d& stress);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_SOLVED_PART_H_
