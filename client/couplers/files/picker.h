#ifndef ZETAOPT_CLIENT_COUPLERS_FILES_PICKER_H_
#define ZETAOPT_CLIENT_COUPLERS_FILES_PICKER_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/couplers/common/study_table.h"
#include "client/couplers/files/free_text.h"
#include "client/couplers/files/json_path.h"
#include "client/couplers/files/table_start.h"

namespace zetaopt::couplers {

// Finds a response or its gradient in a solver's output. `after` and `until` say where to look;
// `column`, `path` or `pattern` says which numbers count there; `take` makes one of several.
class Picker {
 public:
  // Without `take`, for PickList().
  Picker(const StudyTable& table, const std::filesystem::path& default_file);
  static Picker ForValue(const StudyTable& table, const std::filesystem::path& default_file);

  // Relative to the evaluation's folder.
  const std::filesystem::path& file() const { return file_; }

  // `text` is that of file(). Errors name it and, where there is one, the line.
  absl::StatusOr<double> PickValue(std::string_view text) const;
  absl::StatusOr<std::vector<double>> PickList(std::string_view text, size_t count) const;

 private:
  enum class Take { kOnly, kNth, kLast, kMax, kMin, kMaxAbs, kSum };

  struct Anchor {
    std::string text;
    std::shared_ptr<const re2::RE2> pattern;
  };

  static std::vector<Anchor> ReadAnchors(const StudyTable& table, const std::string& key);
  void ReadPattern(const StudyTable& table);
  void ReadColumns(const StudyTable& table);

  absl::StatusOr<std::vector<Block>> FindBlocks(std::string_view text) const;
  absl::Status CutAtEnd(Block& block, std::string_view text) const;
  // `count` is how many numbers stand behind a bare anchor.
  absl::StatusOr<std::vector<Cell>> FindCells(std::string_view text, size_t count) const;
  void AppendCells(const Block& block, size_t count, std::vector<Cell>& found) const;
  absl::Status NothingFound(const Block& block) const;
  absl::Status CheckSummable(std::string_view text, const std::vector<Cell>& cells) const;
  absl::StatusOr<std::vector<double>> ToNumbers(std::string_view text,
                                                const std::vector<Cell>& cells) const;

  std::filesystem::path file_;
  Notation notation_;
  std::vector<Anchor> anchors_;
  // The first of these to come ends a block.
  std::vector<Anchor> ends_;
  // At most one of the next three is set.
  std::optional<TableQuery> table_;
  std::optional<JsonPath> path_;
  std::shared_ptr<const re2::RE2> pattern_;
  Take take_ = Take::kOnly;
  // From 1.
  int64_t nth_ = 1;
};

// Reads a key that names a file in the evaluation's folder.
std::optional<std::filesystem::path> FindLocalFile(const StudyTable& table, const std::string& key);

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_FILES_PICKER_H_
