// Any bytes as a Dakota driver's results. What is accepted must be complete.

#include <cstdint>
#include <cstdlib>

#include "client/couplers/files/dakota_files.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using zetaopt::couplers::DakotaFormat;
  for (const DakotaFormat format : {DakotaFormat::kStandard, DakotaFormat::kJson}) {
    for (const bool gradients : {false, true}) {
      const auto results =
          zetaopt::couplers::ReadDakotaResults({.variables = {"x", "y"},
                                                .functions = {"f", "g"},
                                                .gradients = gradients,
                                                .metadata = {"m"},
                                                .results_format = format},
                                               {reinterpret_cast<const char*>(data), size});
      if (results.ok() &&
          (results->values.size() != 2 || results->gradients.size() != (gradients ? 4 : 0)))
        std::abort();
    }
  }
  return 0;
}
