// Optimizes the shape of a solid part, with any solver of linear statics and modes. The solver
// supplies displacements only; stresses and gradients are formed here.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_SHAPE_COUPLER_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_SHAPE_COUPLER_H_

#include <memory>

#include "client/couplers/common/coupler.h"
#include "client/couplers/common/study_table.h"
#include "client/couplers/solid/solver.h"

namespace zetaopt::solid {

// Reads the study's [shape], [objective] and [[constraints]], and then checks the whole study.
absl::StatusOr<std::unique_ptr<couplers::Coupler>> MakeShapeCoupler(
    const couplers::StudyTable& study, const couplers::SolverCommand& command,
    std::unique_ptr<const Solver> solver);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_SHAPE_COUPLER_H_
