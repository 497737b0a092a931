#include "client/couplers/calculix/frd.h"

#include <cstring>

#include "client/couplers/common/numbers.h"
#include "client/couplers/common/status.h"
#include "client/couplers/common/text.h"

namespace zetaopt::calculix {
namespace {

// A block of results is this line, a line " -4  NAME", a line " -5" for each component, and then
// its records. The line has the number of records in columns 25-36 and their format in 74-75.
constexpr std::string_view kBlockStart = "  100CL";
constexpr size_t kCountColumn = 24;
constexpr size_t kCountWidth = 12;
constexpr size_t kFormatColumn = 73;
constexpr int64_t kDoubleFormat = 3;
constexpr size_t kRecordSize = sizeof(int32_t) + 3 * sizeof(double);

absl::StatusOr<std::vector<solid::NodeVector>> TakeRecords(std::string_view header,
                                                           std::string_view& bytes) {
  if (header.size() <= kFormatColumn ||
      couplers::ParseInteger(header.substr(kFormatColumn)) != kDoubleFormat) {
    return absl::DataLossError(
        "its displacements are not in double precision; this ccx may lack *NODE OUTPUT, DOUBLE");
  }
  while (bytes.starts_with(" -5 ")) couplers::ConsumeLine(bytes);
  const int64_t count =
      couplers::ParseInteger(header.substr(kCountColumn, kCountWidth)).value_or(-1);
  if (count < 0 || static_cast<size_t>(count) > bytes.size() / kRecordSize) {
    return absl::DataLossError("a block of displacements is cut off or has no node count");
  }
  std::vector<solid::NodeVector> rows(count);
  for (solid::NodeVector& row : rows) {
    int32_t id = 0;
    std::memcpy(&id, bytes.data(), sizeof(id));
    std::memcpy(row.value.data(), bytes.data() + sizeof(id), sizeof(row.value));
    row.id = id;
    bytes.remove_prefix(kRecordSize);
  }
  return rows;
}

}  // namespace

absl::StatusOr<std::vector<std::vector<solid::NodeVector>>> ParseFrd(std::string_view bytes) {
  if (!couplers::Trim(bytes).ends_with("9999")) {
    return absl::DataLossError("it is cut off: its last line, 9999, is missing");
  }
  std::vector<std::vector<solid::NodeVector>> blocks;
  for (size_t start = bytes.find(kBlockStart); start != std::string_view::npos;
       start = bytes.find(kBlockStart)) {
    bytes.remove_prefix(start);
    const std::string_view header = couplers::ConsumeLine(bytes);
    if (!couplers::ConsumeLine(bytes).starts_with(" -4  DISP ")) continue;
    ASSIGN_OR_RETURN(blocks.emplace_back(), TakeRecords(header, bytes));
  }
  return blocks;
}

}  // namespace zetaopt::calculix
