// The shape route: writes the decks that OptiStruct solves, and reads its displacements.

#ifndef ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SHAPE_SOLVER_H_
#define ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SHAPE_SOLVER_H_

#include <memory>

#include "client/couplers/optistruct/deck.h"
#include "client/couplers/solid/solver.h"

namespace zetaopt::optistruct {

// For a whole deck.
absl::StatusOr<std::unique_ptr<const solid::Solver>> MakeShapeSolver(Deck deck);

}  // namespace zetaopt::optistruct

#endif  // ZETAOPT_CLIENT_COUPLERS_OPTISTRUCT_SHAPE_SOLVER_H_
