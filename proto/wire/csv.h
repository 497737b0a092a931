// The CSV that both the dashboard and the command line write.

#ifndef ZETAOPT_PROTO_WIRE_CSV_H_
#define ZETAOPT_PROTO_WIRE_CSV_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "zetaopt/problem.h"

namespace zetaopt::wire {

// A user's text as one cell that a spreadsheet takes for text.
std::string TextCell(std::string_view text);

// It reads back exactly. A number that is missing or infinite is an empty cell.
std::string NumberCell(std::optional<double> value);
std::string NumberCell(std::span<const double> values, size_t index);

void AppendCsvRow(const std::vector<std::string>& cells, std::string& csv);

struct DesignNumbers {
  std::optional<double> objective;
  std::span<const double> x;
  std::span<const double> constraints;
  std::span<const double> multipliers;
};

// A row for the objective, for each variable and for each constraint.
std::string DesignCsv(const Problem& problem, const DesignNumbers& design,
                      std::string (*name_cell)(std::string_view) = TextCell);

}  // namespace zetaopt::wire

#endif  // ZETAOPT_PROTO_WIRE_CSV_H_
