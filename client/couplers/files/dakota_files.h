// Dakota's parameters and results files. dakota_parameters.cc writes the one, and
// dakota_results.cc reads the other.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_DAKOTA_FILES_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_DAKOTA_FILES_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"

namespace zetaopt::couplers {

// Results are never in APREPRO's.
enum class DakotaFormat { kStandard, kAprepro, kJson };

// The alternatives are in the order in which Dakota lists state variables.
using DakotaValue = std::variant<double, int64_t, std::string>;

struct DakotaVariable {
  std::string name;
  DakotaValue value;
};

// What a driver is asked for.
struct DakotaRequest {
  // The design variables, which are also the derivative variables.
  std::vector<std::string> variables;
  // The objective, then the constraints.
  std::vector<std::string> functions;
  bool gradients = false;
  // They keep their values, and follow the design variables.
  std::vector<DakotaVariable> state;
  // The command, which labels its analysis components.
  std::string driver;
  std::vector<std::string> components;
  // The names of the numbers that the driver writes behind its results.
  std::vector<std::string> metadata;
  DakotaFormat parameters_format = DakotaFormat::kStandard;
  DakotaFormat results_format = DakotaFormat::kStandard;
};

struct DakotaResults {
  // One for each function.
  std::vector<double> values;
  // If they were asked for: function after function.
  std::vector<double> gradients;
};

std::string WriteDakotaParameters(const DakotaRequest& request, std::span<const double> design,
                                  int64_t id);

// Errors start with "LINE: ". What a driver writes beyond the request's derivatives is ignored.
absl::StatusOr<DakotaResults> ReadDakotaResults(const DakotaRequest& request,
                                                std::string_view text);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_DAKOTA_FILES_H_
