#ifndef ZETAOPT_TESTS_CLI_PICKING_H_
#define ZETAOPT_TESTS_CLI_PICKING_H_

#include <string>
#include <vector>

#include "client/couplers/files/picker.h"
#include "tests/cli/matchers.h"

namespace zetaopt::test {

inline couplers::StudyTable Keys(const std::string& keys) {
  return couplers::StudyTable::Parse(keys, "study.toml").value();
}

// What a response with these keys reads from an output, which is called "out" unless they say so.
inline absl::StatusOr<double> Pick(const std::string& keys, const std::string& output) {
  const couplers::StudyTable table = Keys(keys);
  const auto picker = couplers::Picker::ForValue(table, "out");
  return table.Check().ok() ? picker.PickValue(output) : table.Check();
}

inline absl::StatusOr<std::vector<double>> PickThree(const std::string& keys,
                                                     const std::string& output) {
  return couplers::Picker(Keys(keys), "out").PickList(output, 3);
}

struct Reading {
  const char* keys;
  const char* output;
  double value;
};

inline void ExpectReadings(const std::vector<Reading>& readings) {
  for (const auto& [keys, output, value] : readings)
    EXPECT_THAT(Pick(keys, output), Gives(testing::DoubleEq(value))) << keys << "\n" << output;
}

struct Refusal {
  const char* keys;
  const char* output;
  const char* message;
};

inline void ExpectRefusals(const std::vector<Refusal>& refusals) {
  for (const auto& [keys, output, message] : refusals) {
    const absl::StatusOr<double> value = Pick(keys, output);
    EXPECT_THAT(value, FailsWith(message)) << keys << "\n" << output << "\n" << value.value_or(0);
  }
}

}  // namespace zetaopt::test

#endif  // ZETAOPT_TESTS_CLI_PICKING_H_
