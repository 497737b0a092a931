// The lines of a solver's deck, with its included files spliced in. Readers refer to lines by
// index, and writers replace only the lines that they must, so everything else is kept as it was.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_DECK_TEXT_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_DECK_TEXT_H_

#include <deque>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace zetaopt::solid {

// Gives the bytes of a file, or NotFound.
using FileReader = std::function<absl::StatusOr<std::string>(const std::filesystem::path&)>;

struct Include {
  // Empty if the statement is malformed.
  std::string file;
  size_t line_count = 1;
};

struct IncludeSyntax {
  // The include statement that `lines` start with, if any.
  std::optional<Include> (*find)(std::span<const std::string_view> lines);
  // Turns the statement into a comment, once its file stands below it.
  std::string_view comment_prefix;
};

// Replaces the lines [begin, end) with `text`, which is empty or ends with a newline.
struct LineEdit {
  size_t begin = 0;
  size_t end = 0;
  std::string text;
};

class DeckText {
 public:
  // An included file is looked for beside the main file, and then beside the one that names it.
  static absl::StatusOr<DeckText> Load(const std::filesystem::path& path,
                                       const IncludeSyntax& syntax, const FileReader& read);

  // The lines point into this object.
  DeckText(DeckText&&) = default;
  DeckText& operator=(DeckText&&) = default;

  size_t size() const { return lines_.size(); }
  std::string_view line(size_t index) const { return lines_[index].text; }
  const std::vector<std::filesystem::path>& files() const { return files_; }

  // "FILE:LINE: MESSAGE".
  std::string Located(size_t index, const std::string& message) const;
  // The same as an InvalidArgument.
  absl::Status Error(size_t index, const std::string& message) const;
  // InvalidArgument: "MAIN FILE: MESSAGE".
  absl::Status Error(const std::string& message) const;

  // One self-contained deck. The edits must not overlap; those at one place keep their order.
  std::string Edited(std::vector<LineEdit> edits) const;

  // Gives `text` the main file's line ends.
  std::string WithOriginalLineEnds(const std::string& text) const;

 private:
  struct Line {
    std::string_view text;
    int32_t file = 0;
    int32_t number = 0;
  };
  class Loader;

  DeckText() = default;

  std::deque<std::string> storage_;
  std::vector<Line> lines_;
  std::vector<std::filesystem::path> files_;
  bool has_crlf_ = false;
};

std::string UpperCase(std::string_view text);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_DECK_TEXT_H_
