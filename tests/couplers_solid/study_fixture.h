// A study in a temporary folder, driven as `zetaopt run` drives it.

#ifndef ZETAOPT_TESTS_COUPLERS_SOLID_STUDY_FIXTURE_H_
#define ZETAOPT_TESTS_COUPLERS_SOLID_STUDY_FIXTURE_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "client/couplers/common/coupler.h"
#include "client/couplers/solid/model.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "tests/couplers_solid/bar.h"
#include "tests/support/files.h"

namespace zetaopt::test {

inline constexpr char kStandIn[] =
    "\"" ZETAOPT_SOURCE_DIR "/tests/couplers_solid/stand_in/optistruct\"";

// The value, or an exception that fails the test with the status.
template <typename T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

// `text` with its first `from` replaced. It must be there.
std::string Replaced(std::string text, const std::string& from, const std::string& to);

// Seeded, between `low` and `high`.
std::vector<double> RandomValues(size_t count, double low, double high, unsigned seed);

// Those that CalculiX has.
inline auto EachElementType() {
  using enum solid::ElementType;
  return ::testing::Values(kTet4, kTet10, kHex8, kHex8Reduced, kHex8Wilson, kHex20, kHex20Reduced,
                           kWedge6, kWedge15);
}

inline std::string ElementTestName(const ::testing::TestParamInfo<solid::ElementType>& test) {
  return CalculixName(test.param);
}

class StudyFixture : public ::testing::Test {
 protected:
  // Makes and prepares the coupler. Returns the error's message, or "" if there is none.
  std::string Open(const std::string& study);

  couplers::Workspace NewWorkspace();

  // The ids of the surface nodes that are fixed along just these axes.
  std::vector<int64_t> NodesFixedAlong(uint8_t axes) const;

  // The start, with each free coordinate changed by up to `size`.
  std::vector<double> ShakenDesign(double size, unsigned seed) const;

  // The largest relative error of the objective's and the adjoint's directional derivatives against
  // central differences of real solver runs. At a shaken design, it takes two sets of weights for
  // each kind of constraint, as told by the first word of their names.
  double GradientError(double step, double shake = 0.1);

  // The start's values of the constraints whose names start with `prefix`, by the rest of the name.
  std::map<std::string, double> StartValues(const std::string& prefix);

  // Calls WriteOutputs() for a run whose only design is `design`.
  void WriteOutputs(const std::vector<double>& design);

  TempFolder folder_;
  // What the coupler has told the user since it was opened, a line for each note.
  std::string notes_;
  std::unique_ptr<couplers::Coupler> coupler_;

 private:
  int evaluations_ = 0;
};

}  // namespace zetaopt::test

#endif  // ZETAOPT_TESTS_COUPLERS_SOLID_STUDY_FIXTURE_H_
