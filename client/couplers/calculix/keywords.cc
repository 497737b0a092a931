#include "client/couplers/calculix/keywords.h"

#include <array>
#include <string_view>

#include "absl/strings/str_cat.h"

namespace zetaopt::calculix {
namespace {

struct ObstacleRule {
  std::string_view keyword;
  // Empty if the keyword itself is the obstacle.
  std::string_view parameter;
  std::string_view reason;
};

constexpr std::string_view kNonlinear = "makes the analysis nonlinear";
constexpr std::string_view kUnseen =
    "takes values from outside the deck, which may depend on the nodes' positions";
constexpr std::string_view kChangesModel = "changes the model between steps";
constexpr std::string_view kLocksStrain = "locks in a strain that zetaopt does not model";

constexpr auto kObstacleRules = std::to_array<ObstacleRule>({
    {"*CONTACTPAIR", "", "makes the analysis nonlinear; for parts that stay together, use *TIE"},
    {"*GAP", "", kNonlinear},
    {"*SPRING", "NONLINEAR", kNonlinear},
    // These switch large displacements on, even if no element has the material.
    {"*HYPERELASTIC", "", kNonlinear},
    {"*HYPERFOAM", "", kNonlinear},
    {"*DEFORMATIONPLASTICITY", "", kNonlinear},
    {"*SUBMODEL", "", kUnseen},
    {"*RESTART", "READ", kUnseen},
    {"*USEREFINEDMESH", "", "replaces the deck's mesh by another"},
    {"*AMPLITUDE", "USER", kUnseen},
    {"*BOUNDARY", "USER", kUnseen},
    {"*CLOAD", "USER", kUnseen},
    {"*TEMPERATURE", "USER", kUnseen},
    {"*TEMPERATURE", "FILE", kUnseen},
    {"*MODELCHANGE", "", kChangesModel},
    {"*CHANGEMATERIAL", "", kChangesModel},
    {"*CHANGESOLIDSECTION", "", kChangesModel},
    {"*EQUATION", "REMOVE", kChangesModel},
    {"*EQUATION", "REMOVEALL", kChangesModel},
    {"*INITIALSTRAININCREASE", "", kLocksStrain},
});

}  // namespace

bool IsSortedAhead(const Card& card) {
  return IsMaterialProperty(card) ||
         card.IsOneOf({"*NODE", "*USERELEMENT", "*ELEMENT", "*NSET", "*ELSET", "*SURFACE",
                       "*TRANSFORM", "*MATERIAL", "*DISTRIBUTION", "*ORIENTATION", "*TIE",
                       "*INITIALCONDITIONS", "*AMPLITUDE", "*COUPLING", "*KINEMATIC",
                       "*DISTRIBUTING"});
}

bool IsMaterialProperty(const Card& card) {
  return IsNonlinearProperty(card) ||
         card.IsOneOf({"*ELASTIC", "*DENSITY", "*EXPANSION", "*CONDUCTIVITY", "*SPECIFICHEAT",
                       "*DAMPING", "*DEPVAR", "*ELECTRICALCONDUCTIVITY", "*MAGNETICPERMEABILITY",
                       "*FLUIDCONSTANTS", "*SPECIFICGASCONSTANT"});
}

bool IsNonlinearProperty(const Card& card) {
  return card.IsOneOf({"*PLASTIC", "*CYCLICHARDENING", "*CREEP", "*USERMATERIAL", "*MOHRCOULOMB",
                       "*MOHRCOULOMBHARDENING"});
}

bool IsProcedure(const Card& card) {
  return card.IsOneOf({"*STATIC",
                       "*FREQUENCY",
                       "*BUCKLE",
                       "*HEATTRANSFER",
                       "*DYNAMIC",
                       "*VISCO",
                       "*COUPLEDTEMPERATURE-DISPLACEMENT",
                       "*UNCOUPLEDTEMPERATURE-DISPLACEMENT",
                       "*MODALDYNAMIC",
                       "*STEADYSTATEDYNAMICS",
                       "*COMPLEXFREQUENCY",
                       "*GREEN",
                       "*SENSITIVITY",
                       "*FEASIBLEDIRECTION",
                       "*ROBUSTDESIGN",
                       "*CFD",
                       "*ELECTROMAGNETICS",
                       "*CRACKPROPAGATION",
                       "*SUBSTRUCTUREGENERATE",
                       "*NOANALYSIS"});
}

bool IsOutputRequest(const Card& card) {
  return card.IsOneOf({"*NODEFILE", "*ELFILE", "*CONTACTFILE", "*NODEOUTPUT", "*ELEMENTOUTPUT",
                       "*CONTACTOUTPUT", "*NODEPRINT", "*ELPRINT", "*CONTACTPRINT", "*SECTIONPRINT",
                       "*OUTPUT", "*TIMEPOINTS", "*REFINEMESH"});
}

bool IsKnown(const Card& card) {
  // clang-format off
  return IsSortedAhead(card) || IsProcedure(card) || IsOutputRequest(card) || ObstacleOf(card) ||
         card.IsOneOf({
             "*HEADING", "*PREPRINT", "*STEP", "*ENDSTEP", "*CONTROLS", "*RESTART",
             "*PHYSICALCONSTANTS", "*SOLIDSECTION", "*SHELLSECTION", "*MEMBRANESECTION",
             "*BEAMSECTION", "*BEAMGENERALSECTION", "*USERSECTION", "*NODALTHICKNESS", "*NORMAL",
             "*SPRING", "*DASHPOT", "*MASS", "*EQUATION", "*MPC", "*RIGIDBODY",
             "*DISTRIBUTINGCOUPLING", "*PRE-TENSIONSECTION", "*CYCLICSYMMETRYMODEL",
             "*SELECTCYCLICSYMMETRYMODES", "*DISTRIBUTIONTABLE", "*SURFACEINTERACTION",
             "*SURFACEBEHAVIOR", "*FRICTION", "*BOUNDARY", "*CLOAD", "*DLOAD", "*DSLOAD",
             "*TEMPERATURE", "*CFLUX", "*DFLUX", "*FILM", "*RADIATE", "*MODALDAMPING",
             "*BASEMOTION", "*DESIGNVARIABLES", "*DESIGNRESPONSE", "*OBJECTIVE", "*CONSTRAINT",
             "*FILTER"});
  // clang-format on
}

std::optional<std::string> ObstacleOf(const Card& card) {
  for (const ObstacleRule& rule : kObstacleRules) {
    const std::string parameter(rule.parameter);
    if (card.keyword != rule.keyword || !(parameter.empty() || card.Has(parameter))) continue;
    return absl::StrCat(card.name, parameter.empty() ? "" : ", ", parameter, " ",
                        std::string(rule.reason));
  }
  const std::string type = card.Get("TYPE");
  if (card.keyword == "*INITIALCONDITIONS" && (type == "STRESS" || type == "PLASTICSTRAIN")) {
    return absl::StrCat(card.name, ", TYPE=", type, " ", std::string(kLocksStrain));
  }
  return std::nullopt;
}

}  // namespace zetaopt::calculix
