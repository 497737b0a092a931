// What the shape coupler needs to know of a solver: how its decks and results are spelt.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_STATIC_SOLVER_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_STATIC_SOLVER_H_

#include <string>
#include <vector>

#include "client/couplers/common/job.h"
#include "client/couplers/solid/deck_text.h"
#include "client/couplers/solid/model.h"

namespace zetaopt::solid {

struct SolverTraits {
  std::string deck_extension;
  std::string result_extension;
  // The relative error that the digits of its results explain in the adjoint identity.
  double identity_tolerance = 0;
  // The step of a finite difference that suits those digits, as a share of an element's edge.
  double difference_step = 0;
  // What to try if the identity fails.
  std::string identity_advice;
};

// For each load case, the nodal forces of each of its adjoint problems; every case has at least
// one.
using AdjointLoads = std::vector<std::vector<Field>>;

// All fields are in global Cartesian axes.
class StaticSolver {
 public:
  virtual ~StaticSolver() = default;

  virtual SolverTraits traits() const = 0;
  virtual const Model& model() const = 0;
  virtual const DeckText& text() const = 0;

  // The user's deck with nothing changed but the nodes that have moved.
  virtual std::string MovedDeck(const Field& positions) const = 0;

  // The same with output requests that give the displacements of each load case.
  virtual std::string AnalysisDeck(const Field& positions) const = 0;

  // Solves for each of `loads`, case by case, under that case's supports with zero values.
  virtual std::string AdjointDeck(const Field& positions, const AdjointLoads& loads) const = 0;

  // The displacements that the finished job has written, for that many `solves` in the deck's
  // order. SimulationFailed if it did not finish, or they are not all there and finite.
  virtual absl::StatusOr<std::vector<Field>> ReadDisplacements(const couplers::Workspace& workspace,
                                                               const std::string& job,
                                                               const Field& positions,
                                                               size_t solves) const = 0;
};

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_STATIC_SOLVER_H_
