#include "client/couplers/common/scripts.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"

namespace zetaopt::couplers {
namespace {

bool IsAmong(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

// Splits a line as the shell does. Quotes and backslashes go, and each operator character is a
// word.
std::vector<std::string> ShellWords(std::string_view line) {
  std::vector<std::string> words(1);
  char quote = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    if (c == '\\' && quote != '\'' && i + 1 < line.size()) {
      if (line[++i] != '\n') words.back() += line[i];
    } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else if (quote != 0 || std::string_view(" \t\n;&|()<>`").find(c) == std::string_view::npos) {
      words.back() += c;
    } else {
      if (c != ' ' && c != '\t') words.emplace_back(1, c);
      words.emplace_back();
    }
  }
  std::erase(words, "");
  return words;
}

// Whether its first argument that is no option is a script, whatever that is called.
bool IsInterpreter(const std::filesystem::path& program) {
  const std::string name = program.filename();
  return name.starts_with("python") ||
         IsAmong(name, {".", "source", "sh", "bash", "dash", "ksh", "zsh", "csh", "tcsh", "perl",
                        "ruby", "julia", "Rscript", "tclsh", "sbatch", "qsub"});
}

bool StartsLikeProgram(const std::filesystem::path& path) {
  std::string head(4, '\0');
  std::ifstream(path, std::ios::binary).read(head.data(), std::ssize(head));
  return head.starts_with("#!") || head == "\177ELF";
}

// These change with each update of the system, and may differ between a cluster's machines.
bool BelongsToSystem(const std::filesystem::path& path) {
  std::error_code error;
  return IsAmong(std::filesystem::canonical(path, error).parent_path().string(),
                 {"/bin", "/sbin", "/usr/bin", "/usr/sbin"});
}

class ScriptFinder {
 public:
  explicit ScriptFinder(const std::filesystem::path& study_folder)
      : folders_{study_folder}, variables_{{"ZETAOPT_STUDY_DIR", study_folder}} {}

  void Scan(std::string_view line) {
    std::string previous = ";";
    for (const std::string& word : ShellWords(line)) {
      const bool is_command = IsAmong(previous, {";", "&", "|", "(", "`", "\n"});
      const size_t equals = word.find('=');
      if (previous == ">") {
        written_.insert(word);
      } else if (previous == "cd") {
        folders_.push_back(folders_.back() / Expanded(word));
      } else if (IsAmong(previous, {"-c", "-lc", "--wrap"})) {
        Scan(word);
      } else if (!Consider(word, is_command, IsInterpreter(previous)) &&
                 equals != std::string::npos) {
        // NAME=PATH, or --option=PATH.
        variables_[word.substr(0, equals)] = Expanded(word.substr(equals + 1));
        Consider(word.substr(equals + 1), false, false);
      }
      if (!IsInterpreter(previous) || !IsAmong(word, {"-e", "-u", "-x", "-eu", "--wait"}))
        previous = word;
    }
  }

  std::map<std::string, std::filesystem::path> scripts() const {
    std::map<std::string, std::filesystem::path> scripts = scripts_;
    for (const std::string& word : written_) scripts.erase(word);
    return scripts;
  }

 private:
  std::string ValueOf(const std::string& name) const {
    if (const auto own = variables_.find(name); own != variables_.end()) return own->second;
    const char* value = std::getenv(name.c_str());
    return value == nullptr ? "" : value;
  }

  // Replaces ~/, $NAME and ${NAME}.
  std::string Expanded(const std::string& word) const {
    const bool from_home = word.starts_with("~/");
    std::string text = from_home ? ValueOf("HOME") : "";
    for (size_t i = from_home ? 1 : 0; i < word.size();) {
      if (word[i] != '$') {
        text += word[i++];
        continue;
      }
      const bool has_braces = word[++i] == '{';
      const size_t start = has_braces ? ++i : i;
      while (absl::ascii_isalnum(word[i]) || word[i] == '_') ++i;
      text += ValueOf(word.substr(start, i - start));
      if (has_braces) i = std::min(word.find('}', i), word.size()) + 1;
    }
    return text;
  }

  // Notes the word if it names a script, and returns whether it does.
  bool Consider(const std::string& word, bool is_command, bool is_interpreted) {
    const std::filesystem::path name = Expanded(word);
    for (auto folder = folders_.rbegin(); folder != folders_.rend(); ++folder) {
      const std::filesystem::path path = (*folder / name).lexically_normal();
      std::error_code error;
      if (!std::filesystem::is_regular_file(path, error) || access(path.c_str(), R_OK) != 0 ||
          BelongsToSystem(path)) {
        continue;
      }
      if (is_interpreted || IsScriptName(path) || StartsLikeProgram(path) ||
          (is_command && access(path.c_str(), X_OK) == 0)) {
        scripts_[word] = path;
        return true;
      }
    }
    return false;
  }

  // Where a relative path may start.
  std::vector<std::filesystem::path> folders_;
  // Those that the command has besides ours.
  std::map<std::string, std::string> variables_;
  std::map<std::string, std::filesystem::path> scripts_;
  std::set<std::string> written_;
};

}  // namespace

bool IsScriptName(const std::filesystem::path& path) {
  return IsAmong(path.extension().string(), {".awk", ".bash", ".jl", ".js", ".lua", ".m", ".pl",
                                             ".py", ".R", ".rb", ".sh", ".tcl"});
}

std::map<std::string, std::filesystem::path> FindScripts(
    std::string_view line, const std::filesystem::path& study_folder) {
  ScriptFinder finder(study_folder);
  finder.Scan(line);
  return finder.scripts();
}

}  // namespace zetaopt::couplers
