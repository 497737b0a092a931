// The syntax of a CalculiX deck: keyword lines, each followed by rows of data. As in ccx itself,
// blanks count for nothing and case does not matter.

#ifndef ZETAOPT_CLIENT_COUPLERS_CALCULIX_CARDS_H_
#define ZETAOPT_CLIENT_COUPLERS_CALCULIX_CARDS_H_

#include <Eigen/Core>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/couplers/solid/deck_text.h"

namespace zetaopt::calculix {

// ccx silently cuts a number at this many characters.
inline constexpr size_t kNumberWidth = 20;

// The comma-separated fields of one line, in upper case, without trailing empty ones.
class Row {
 public:
  Row(const solid::DeckText& text, size_t line);

  size_t size() const { return fields_.size(); }
  // Empty past the end.
  std::string operator[](size_t i) const { return i < size() ? fields_[i] : ""; }

  // A positive whole number.
  absl::StatusOr<int64_t> Id(size_t i) const;
  // Finite; zero for an empty field.
  absl::StatusOr<double> Real(size_t i) const;
  // Three of those.
  absl::StatusOr<Eigen::Vector3d> Vector(size_t first) const;

  absl::Status Error(const std::string& message) const { return text_->Error(line_, message); }

 private:
  const solid::DeckText* text_;
  size_t line_;
  std::vector<std::string> fields_;
};

struct Card {
  // Such as "*SOLIDSECTION".
  std::string keyword;
  // Such as "*SOLID SECTION", for messages.
  std::string name;
  std::map<std::string, std::string> parameters;
  size_t line = 0;
  std::vector<size_t> rows;

  bool Has(const std::string& parameter) const { return parameters.contains(parameter); }
  // Empty if it is not there.
  std::string Get(const std::string& parameter) const {
    return Has(parameter) ? parameters.at(parameter) : "";
  }
  bool IsOneOf(std::initializer_list<std::string_view> keywords) const;
  // One past its last line.
  size_t end() const { return (rows.empty() ? line : rows.back()) + 1; }
};

struct Deck {
  solid::DeckText text;
  std::vector<Card> cards;

  // The value of a parameter that must be there.
  absl::StatusOr<std::string> Require(const Card& card, const std::string& parameter) const;
};

absl::StatusOr<Deck> ReadDeck(const std::filesystem::path& path, const solid::FileReader& read);

}  // namespace zetaopt::calculix

#endif  // ZETAOPT_CLIENT_COUPLERS_CALCULIX_CARDS_H_
