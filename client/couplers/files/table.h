// Reads columns of a table in a solver's output: CSV, TSV, or numbers that white space lines up.

#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_H_

#include <string_view>
#include <vector>

#include "client/couplers/files/table_start.h"

namespace zetaopt::couplers {

// Appends the query's columns of the first table in `text` that has them, row after row. No row is
// left out in silence: one that cannot be read, or an end that is in doubt, gives a broken cell.
void AppendColumns(std::string_view text, const TableQuery& query, std::vector<Cell>& found);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_TABLE_H_
