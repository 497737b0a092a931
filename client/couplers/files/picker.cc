#include "client/couplers/files/picker.h"

#include <re2/re2.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/couplers/common/numbers.h"
#include "client/couplers/common/status.h"
#include "client/couplers/common/text.h"

namespace zetaopt::couplers {
namespace {

// Matches bytes, so that output in any code page can be searched.
std::shared_ptr<const RE2> CompilePattern(const std::string& pattern) {
  RE2::Options options(RE2::Latin1);
  options.set_log_errors(false);
  return std::make_shared<const RE2>(pattern, options);
}

// Any white space matches any other, and "g1" is not found in "g10".
std::string AnchorPattern(std::string_view anchor) {
  const auto boundary = [](char c) { return absl::ascii_isalnum(c) || c == '_' ? "\\b" : ""; };
  std::string pattern;
  for (const std::string_view word : SplitWords(anchor)) {
    const bool is_tight = word == "=" || word == ":";
    absl::StrAppend(&pattern,
                    pattern.empty() ? boundary(word[0])
                    : is_tight      ? "\\s*"
                                    : "\\s+",
                    RE2::QuoteMeta(std::string(word)));
  }
  return pattern + boundary(Trim(anchor).back());
}

// Finds the next match from `at` on, moves `at` behind it, and returns it or its one group.
std::optional<std::string_view> NextMatch(const RE2& pattern, std::string_view text, size_t& at) {
  re2::StringPiece parts[2];
  const int count = 1 + pattern.NumberOfCapturingGroups();
  if (at >= text.size() ||
      !pattern.Match({text.data(), text.size()}, at, text.size(), RE2::UNANCHORED, parts, count)) {
    return std::nullopt;
  }
  at = std::max<size_t>(parts[0].data() + parts[0].size() - text.data(), at + 1);
  const re2::StringPiece found = parts[count - 1];
  return found.data() == nullptr ? text.substr(at, 0)
                                 : std::string_view(found.data(), found.size());
}

int64_t LineOf(const Cell& cell, std::string_view text) {
  return 1 + std::count(text.data(), cell.text.data(), '\n');
}

bool IsWord(const Cell& cell) { return cell.kind == Cell::Kind::kWord; }

void AppendAllNumbers(std::string_view block, std::vector<Cell>& found) {
  while (!block.empty()) {
    const std::string_view line = ConsumeLine(block);
    if (Trim(line).starts_with('#')) continue;
    for (const Cell& cell : CutIntoCells(line)) {
      if (!IsWord(cell)) found.push_back(cell);
    }
  }
}

// As in "12.5kg". The start of an exponent is no unit.
Cell WithoutUnit(const Cell& cell) {
  static const re2::LazyRE2 kUnit = {"%|[A-Za-z][A-Za-z/^0-9]+|[^DEQdeq[:^alpha:]]"};
  std::string_view rest = cell.text;
  const std::optional<double> value = ConsumeNumber(rest);
  const bool has_unit = value && RE2::FullMatch({rest.data(), rest.size()}, *kUnit);
  return has_unit ? Cell{Cell::Kind::kNumber, cell.text, *value} : cell;
}

// The `run` cells behind an anchor. Words are not skipped: in "stress = n/a, limit = 200", the next
// number is not the stress. Only a unit is, as in "mass (kg) = 12".
void AppendRun(std::string_view block, size_t run, std::vector<Cell>& found) {
  static const re2::LazyRE2 kUnit = {R"([ \t]*(\([^)\n]*\)|\[[^\]\n]*\])[ \t]*[:=])", RE2::Latin1};
  re2::StringPiece rest(block.data(), block.size());
  if (RE2::Consume(&rest, *kUnit)) block = {rest.data() - 1, rest.size() + 1};
  for (size_t taken = 0; taken < run && !block.empty();) {
    for (const Cell& cell : CutIntoCells(ConsumeLine(block))) {
      // A list whose line has more numbers than expected must not pass.
      if (taken >= run && (run == 1 || IsWord(cell))) break;
      found.push_back(WithoutUnit(cell));
      ++taken;
    }
  }
}

// A row is all numbers, but for a label at either end. A table ends at the first line that is none.
void AppendColumns(std::string_view block, const std::vector<int64_t>& columns,
                   std::vector<Cell>& found) {
  size_t width = 0;
  while (!block.empty()) {
    const std::vector<Cell> cells = CutIntoCells(ConsumeLine(block));
    if (cells.empty()) continue;
    const auto is_number = [](const Cell& cell) { return cell.kind == Cell::Kind::kNumber; };
    const auto holds_value = [&](int64_t column) {
      return column <= std::ssize(cells) && !IsWord(cells[column - 1]);
    };
    const bool is_row =
        std::any_of(cells.begin(), cells.end(), is_number) &&
        (cells.size() < 3 || std::none_of(cells.begin() + 1, cells.end() - 1, IsWord)) &&
        std::all_of(columns.begin(), columns.end(), holds_value);
    if (is_row && (width == 0 || cells.size() == width)) {
      width = cells.size();
      for (const int64_t column : columns) found.push_back(cells[column - 1]);
    } else if (width > 0) {
      // A row that is cut off or spoilt must not end the table as if all were well.
      if (!IsWord(cells[0]) && std::count_if(cells.begin(), cells.end(), IsWord) <= 1 &&
          !cells[0].text.starts_with('*')) {
        const std::string_view last = cells.back().text;
        found.push_back({Cell::Kind::kBroken, {cells[0].text.data(), last.data() + last.size()}});
      }
      return;
    }
  }
}

}  // namespace

std::optional<std::filesystem::path> FindLocalFile(const StudyTable& table,
                                                   const std::string& key) {
  const std::optional<std::string> name = table.Find<std::string>(key);
  if (!name) return std::nullopt;
  std::filesystem::path path = std::filesystem::path(*name).lexically_normal();
  if (path.is_absolute() || !path.has_filename() || path == "." || *path.begin() == "..") {
    table.Reject(key, "must name a file inside the evaluation's folder, such as \"results.txt\"");
  }
  return path;
}

Picker::Picker(const StudyTable& table, const std::filesystem::path& default_file)
    : file_(FindLocalFile(table, "file").value_or(default_file)),
      columns_(table.Find<std::vector<int64_t>>("column").value_or(std::vector<int64_t>())) {
  for (const std::string& text :
       table.Find<std::vector<std::string>>("after").value_or(std::vector<std::string>())) {
    if (Trim(text).empty()) {
      table.Reject("after", "is blank; give the text that comes before the number");
    } else {
      anchors_.push_back({text, CompilePattern(AnchorPattern(text))});
    }
  }
  if (const std::optional<std::string> pattern = table.Find<std::string>("pattern")) {
    pattern_ = CompilePattern("(?m)" + *pattern);
    if (!pattern_->ok())
      table.Reject("pattern", "is not a regular expression: " + Printable(pattern_->error()));
    if (pattern_->NumberOfCapturingGroups() != 1) {
      table.Reject("pattern", "needs one group, around the number, as in 'mass = (\\S+)'");
    }
    if (!columns_.empty()) table.Reject("column", "cannot go with 'pattern'; remove one");
  }
  if (std::any_of(columns_.begin(), columns_.end(), [](int64_t column) { return column < 1; })) {
    table.Reject("column", "must be 1 or more: the first column is 1");
  }
}

Picker Picker::ForValue(const StudyTable& table, const std::filesystem::path& default_file) {
  Picker picker(table, default_file);
  if (table.HasNumber("take")) {
    picker.take_ = Take::kNth;
    picker.nth_ = table.Get<int64_t>("take");
    if (picker.nth_ < 1) table.Reject("take", "must be 1 or more: the first number is 1");
  } else {
    picker.take_ = table
                       .FindChoice<Take>("take", {{"first", Take::kNth},
                                                  {"last", Take::kLast},
                                                  {"max", Take::kMax},
                                                  {"min", Take::kMin},
                                                  {"max_abs", Take::kMaxAbs},
                                                  {"sum", Take::kSum}})
                       .value_or(Take::kOnly);
  }
  return picker;
}

// Each anchor but the last narrows the text. Every occurrence of the last one starts a block.
absl::StatusOr<std::vector<std::string_view>> Picker::FindBlocks(std::string_view text) const {
  std::vector<std::string_view> blocks = {text};
  size_t at = 0;
  for (const Anchor& anchor : anchors_) {
    if (!NextMatch(*anchor.pattern, text, at)) {
      return absl::NotFoundError(
          absl::StrCat(file_.string(), " does not hold the text ", Quoted(anchor.text)));
    }
    blocks = {text.substr(at)};
  }
  if (anchors_.empty()) return blocks;
  while (const std::optional<std::string_view> match =
             NextMatch(*anchors_.back().pattern, text, at)) {
    blocks.back() = {blocks.back().data(), match->data()};
    blocks.push_back(text.substr(at));
    // Earlier anchors choose one section, whose end is not known.
    if (anchors_.size() > 1) return std::vector{blocks[0]};
  }
  return blocks;
}

absl::StatusOr<std::vector<Cell>> Picker::FindCells(std::string_view text, size_t run) const {
  ASSIGN_OR_RETURN(const std::vector<std::string_view> blocks, FindBlocks(text));
  std::vector<Cell> found;
  for (std::string_view block : blocks) {
    if (pattern_ != nullptr) {
      size_t at = 0;
      while (const auto match = NextMatch(*pattern_, block, at))
        found.push_back(ReadCell(Trim(*match)));
    } else if (!columns_.empty()) {
      if (!anchors_.empty()) ConsumeLine(block);
      AppendColumns(block, columns_, found);
    } else if (!anchors_.empty()) {
      AppendRun(block, run, found);
    } else {
      AppendAllNumbers(block, found);
    }
  }
  if (!found.empty()) return found;
  return absl::NotFoundError(
      absl::StrCat(file_.string(), " has no ",
                   pattern_ != nullptr ? "match of the pattern"
                   : columns_.empty()  ? "number"
                                       : "table with such a column",
                   anchors_.empty() ? "" : " after " + Quoted(anchors_.back().text)));
}

absl::StatusOr<std::vector<double>> Picker::ToNumbers(std::string_view text,
                                                      const std::vector<Cell>& cells) const {
  std::vector<double> numbers;
  for (const Cell& cell : cells) {
    if (cell.kind != Cell::Kind::kNumber || !std::isfinite(cell.value)) {
      return absl::InvalidArgumentError(absl::StrCat(
          file_.string(), ":", LineOf(cell, text), ": expected a finite number, but found ",
          cell.text.empty() ? "nothing" : Quoted(cell.text)));
    }
    numbers.push_back(cell.value);
  }
  return numbers;
}

absl::StatusOr<double> Picker::PickValue(std::string_view text) const {
  ASSIGN_OR_RETURN(std::vector<Cell> cells, FindCells(text, 1));
  if (take_ == Take::kOnly && cells.size() > 1) {
    return absl::InvalidArgumentError(absl::StrCat(
        file_.string(), " has ", cells.size(), " places that fit, the first two on lines ",
        LineOf(cells[0], text), " and ", LineOf(cells[1], text),
        "; give a longer 'after', or say which with 'take', as in take = \"last\""));
  }
  if (nth_ > std::ssize(cells)) {
    return absl::NotFoundError(absl::StrCat(file_.string(), " has only ", cells.size(), " of the ",
                                            nth_, " numbers that 'take' needs"));
  }
  if (take_ == Take::kNth) cells = {cells[nth_ - 1]};
  if (take_ == Take::kLast) cells = {cells.back()};
  ASSIGN_OR_RETURN(const std::vector<double> numbers, ToNumbers(text, cells));
  const auto [least, most] = std::minmax_element(numbers.begin(), numbers.end());
  if (take_ == Take::kMin) return *least;
  if (take_ == Take::kMaxAbs) return std::max(std::abs(*least), std::abs(*most));
  if (take_ != Take::kSum) return *most;
  const double sum = std::accumulate(numbers.begin(), numbers.end(), 0.0);
  if (std::isfinite(sum)) return sum;
  return absl::InvalidArgumentError("the sum of the numbers in " + file_.string() + " overflows");
}

absl::StatusOr<std::vector<double>> Picker::PickList(std::string_view text, size_t count) const {
  ASSIGN_OR_RETURN(const std::vector<Cell> cells, FindCells(text, count));
  ASSIGN_OR_RETURN(std::vector<double> numbers, ToNumbers(text, cells));
  if (numbers.size() == count) return numbers;
  return absl::InvalidArgumentError(absl::StrCat(file_.string(), " has ", numbers.size(),
                                                 " numbers that fit, but should have ", count));
}

}  // namespace zetaopt::couplers
