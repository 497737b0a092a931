// The [shape] table of a study: which nodes may move, and how.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_SHAPE_STUDY_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_SHAPE_STUDY_H_

#include <string>
#include <vector>

#include "client/couplers/common/study_table.h"
#include "client/couplers/solid/model.h"
#include "client/couplers/solid/surface.h"
#include "zetaopt/shape.h"

namespace zetaopt::solid {

struct ShapeStudy {
  // Over the surface's nodes.
  Shape shape;
  // For each node of the mesh: inside the part, it does not follow the surface.
  std::vector<bool> stays;
  // Only chosen nodes move, or only so far.
  bool is_confined = false;
  std::vector<std::string> warnings;
};

// Mistakes are noted in the table.
ShapeStudy ReadShapeStudy(const couplers::StudyTable& table, const Model& model,
                          const Surface& surface);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_SHAPE_STUDY_H_
