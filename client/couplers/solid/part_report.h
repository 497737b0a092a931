// What a shape run tells its user: at its start what stays, and at its end what has changed.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_PART_REPORT_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_PART_REPORT_H_

#include <string>
#include <vector>

#include "client/couplers/common/coupler.h"
#include "client/couplers/solid/goals.h"

namespace zetaopt::solid {

// Which nodes of the solids stay whatever the study says, and why; and what is passed over.
std::vector<std::string> DescribeModel(const Model& model, const Plan& plan);

// The mass, peak stress and peak displacement, limited or not, and the worst value of each goal.
std::vector<couplers::Change> DescribeChanges(const Goals& goals,
                                              const std::vector<int32_t>& surface_nodes,
                                              const SolvedPart& before, const SolvedPart& after);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_PART_REPORT_H_
