// Reads a study file without a check after every key:
//
//   StudyTable shape = study.Table("shape");
//   const double radius = shape.Get<double>("radius");
//   const auto fixed = shape.Find<std::vector<std::string>>("fixed");
//   if (radius <= 0) shape.Reject("radius", "must be positive");
//   RETURN_IF_ERROR(study.Check());
//
// A key that is missing or of the wrong type is noted and reads as empty. Check() then reports it
// with file, line and remedy, as it does any key that nothing has asked for.

#ifndef ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_TABLE_H_
#define ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_TABLE_H_

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace zetaopt::couplers {

// A cheap handle: all the tables of a file share its notes.
class StudyTable {
 public:
  // Each returns the file's top level. Parse() takes the bytes of a file at `path`.
  static absl::StatusOr<StudyTable> Load(const std::filesystem::path& path);
  static absl::StatusOr<StudyTable> Parse(std::string_view bytes,
                                          const std::filesystem::path& path);

  // T is bool, int64_t, double (never NaN), std::string, std::filesystem::path, or a std::vector
  // of one of the last four, for which a single value will do. A path is given relative to the
  // study and must exist; it is returned absolute.
  template <typename T>
  std::optional<T> Find(const std::string& key) const;

  // The same for a key that must be there.
  template <typename T>
  T Get(const std::string& key) const {
    if (!Has(key)) NoteMissing(key);
    return Find<T>(key).value_or(T());
  }

  // A finite number above zero.
  std::optional<double> FindPositive(const std::string& key) const;

  // One of the named choices.
  template <typename T>
  std::optional<T> FindChoice(const std::string& key,
                              const std::vector<std::pair<std::string, T>>& choices) const {
    std::vector<std::string> names;
    names.reserve(choices.size());
    for (const auto& choice : choices) names.push_back(choice.first);
    const std::optional<size_t> index = FindName(key, names);
    if (!index) return std::nullopt;
    return choices[*index].second;
  }

  // [key]. One that is absent reads as empty.
  StudyTable Table(const std::string& key) const;
  // Each [[key]]. A single [key] will do.
  std::vector<StudyTable> Tables(const std::string& key) const;

  bool Has(const std::string& key) const;
  bool HasNumber(const std::string& key) const;
  // A number without a decimal point or exponent.
  bool HasInteger(const std::string& key) const;
  // Text, or a list that starts with text.
  bool HasText(const std::string& key) const;
  bool HasTable(const std::string& key) const;
  // In the file's order, for a table whose keys the user chooses.
  std::vector<std::string> Keys() const;

  // Notes the mistake "FILE:LINE: 'KEY' COMPLAINT". The complaint should include the remedy.
  void Reject(const std::string& key, const std::string& complaint) const;
  // The same as an InvalidArgument, for a mistake that shows only after Check().
  absl::Status Error(const std::string& key, const std::string& complaint) const;

  // The mistakes noted in the whole file. Call it once every key has been asked for.
  absl::Status Check() const;
  // The same without the keys that nothing has asked for yet.
  absl::Status CheckSoFar() const;

  // The study file and its folder, as absolute paths.
  std::filesystem::path path() const;
  const std::filesystem::path& folder() const;
  // Every value of the file by its full key, such as "variables[2].upper".
  std::map<std::string, std::string> Flatten() const;

 private:
  struct File;
  struct Place;

  StudyTable(std::shared_ptr<File> file, Place* place);
  void NoteMissing(const std::string& key) const;
  std::optional<size_t> FindName(const std::string& key,
                                 const std::vector<std::string>& names) const;

  std::shared_ptr<File> file_;
  Place* place_;
};

}  // namespace zetaopt::couplers

#endif  // ZETAOPT_CLIENT_COUPLERS_COMMON_STUDY_TABLE_H_
