#include "client/couplers/optistruct/selected_cards.h"

#include "client/couplers/common/status.h"

namespace zetaopt::optistruct {

bool IsLoadCard(const Card& card) {
  return card.IsOneOf({"FORCE", "FORCE1", "FORCE2", "MOMENT", "MOMENT1", "MOMENT2", "PLOAD",
                       "PLOAD1", "PLOAD2", "PLOAD4", "PLOADSF", "SPCD", "GRAV", "RFORCE", "ACCEL",
                       "ACCEL1", "ACCEL2", "LOAD", "LOADADD"});
}

CardSelector::CardSelector(const Deck& deck) : deck_(deck) {
  for (const Card& card : deck.cards) {
    CardsBySet* sets = card.IsOneOf({"SPC", "SPC1", "SPCADD"}) ? &supports_
                       : card.IsOneOf({"MPC", "MPCADD"})       ? &equations_
                       : IsLoadCard(card)                      ? &loads_
                                                               : nullptr;
    if (sets != nullptr) (*sets)[Fields(deck.text, card).Key(0)].push_back(&card);
  }
}

absl::StatusOr<SelectedCards> CardSelector::Select(const Subcase& subcase, bool with_loads) const {
  SelectedCards selected;
  if (subcase.spc) RETURN_IF_ERROR(Add(supports_, *subcase.spc, 1, 0, selected));
  if (subcase.mpc) RETURN_IF_ERROR(Add(equations_, *subcase.mpc, 1, 0, selected));
  if (subcase.load && with_loads) RETURN_IF_ERROR(Add(loads_, *subcase.load, 1, 0, selected));
  return selected;
}

// LOAD and LOADADD have SID, S, then pairs of a factor and a set. SPCADD and MPCADD have SID, then
// sets.
absl::Status CardSelector::Add(const CardsBySet& sets, const Selection& selection, double factor,
                               int depth, SelectedCards& selected) const {
  // The solvers allow a combination of combinations at most. This also ends a cycle.
  constexpr int kMostDepth = 3;
  const auto set = sets.find(selection.set);
  if (set == sets.end()) {
    return deck_.text.Error(selection.line,
                            "this selects set " + selection.set + ", which has no such cards");
  }
  if (depth > kMostDepth) {
    return deck_.text.Error(selection.line, "combinations are nested too deeply; look for a cycle");
  }
  for (const Card* card : set->second) {
    selected[card] += factor;
    const bool has_factors = card->IsOneOf({"LOAD", "LOADADD"});
    if (!has_factors && !card->IsOneOf({"SPCADD", "MPCADD"})) continue;
    Fields fields(deck_.text, *card);
    for (size_t i = has_factors ? 3 : 1; i < fields.size(); i += has_factors ? 2 : 1) {
      if (fields.IsBlank(i)) continue;
      const double own =
          has_factors ? fields.Real(1).value_or(1) * fields.Real(i - 1).value_or(1) : 1;
      RETURN_IF_ERROR(fields.status());
      RETURN_IF_ERROR(Add(sets, {fields.Key(i), card->line}, factor * own, depth + 1, selected));
    }
  }
  return absl::OkStatus();
}

}  // namespace zetaopt::optistruct
