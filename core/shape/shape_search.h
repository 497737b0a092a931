// Shape control as a Search: a method works on a control field, and the simulation sees nodes.

#ifndef ZETAOPT_CORE_SHAPE_SHAPE_SEARCH_H_
#define ZETAOPT_CORE_SHAPE_SHAPE_SEARCH_H_

#include <memory>

#include "absl/status/statusor.h"
#include "core/methods/search.h"
#include "zetaopt/shape.h"

namespace zetaopt {

// The filter makes every row of a Jacobian dense, at the cost of a pass each. With more rows than
// this the method runs in adjoint form, and gets its one product from the Jacobian.
inline constexpr Index kMaxFilteredRows = 32;

// The variables of `problem` are node positions. `mesh` holds those at the start of the run, on
// which the filter is built and from which travel is measured; after a warm start, the problem's
// start is elsewhere. InvalidArgument names the field and index at fault.
absl::StatusOr<std::unique_ptr<Search>> MakeShapeSearch(const StandardProblem& problem,
                                                        const Shape& shape, const VectorView& mesh);

// The most memory that it takes beyond that of its method.
Index MostShapeDoubles(Index variables, Index constraints, DerivativeForm form);

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_SHAPE_SHAPE_SEARCH_H_
