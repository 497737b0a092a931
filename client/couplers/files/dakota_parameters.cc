#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/couplers/files/dakota_files.h"

namespace zetaopt::couplers {
namespace {

// The entry of the active set vector: bit 0 asks for the value, and bit 1 for the gradient.
int64_t ActiveSetOf(const DakotaRequest& request) { return request.gradients ? 3 : 1; }

// The standard format and APREPRO's have the same lines, with the widths that Dakota gives them.
class ParameterLines {
 public:
  explicit ParameterLines(bool is_aprepro) : is_aprepro_(is_aprepro) {}

  void Add(const std::string& tag, const DakotaValue& value) {
    const auto* real = std::get_if<double>(&value);
    const auto* integer = std::get_if<int64_t>(&value);
    const std::string field = real != nullptr      ? absl::StrFormat("%.15e", *real)
                              : integer != nullptr ? absl::StrCat(*integer)
                                                   : std::get<std::string>(value);
    if (!is_aprepro_) {
      absl::StrAppendFormat(&text_, "%20s %22s %s\n", "", field, tag);
    } else if (std::holds_alternative<std::string>(value)) {
      absl::StrAppendFormat(&text_, "%20s{ %-15s = %22s%s\" }\n", "", tag, "\"", field);
    } else {
      absl::StrAppendFormat(&text_, "%20s{ %-15s = %22s }\n", "", tag, field);
    }
  }

  void AddCount(const char* standard_tag, const char* aprepro_tag, size_t count) {
    Add(is_aprepro_ ? aprepro_tag : standard_tag, static_cast<int64_t>(count));
  }

  const std::string& text() const { return text_; }

 private:
  bool is_aprepro_;
  std::string text_;
};

std::string WriteParameterLines(const DakotaRequest& request,
                                const std::vector<DakotaVariable>& variables, int64_t id) {
  ParameterLines lines(request.parameters_format == DakotaFormat::kAprepro);
  lines.AddCount("variables", "DAKOTA_VARS", variables.size());
  for (const auto& [name, value] : variables) lines.Add(name, value);
  lines.AddCount("functions", "DAKOTA_FNS", request.functions.size());
  for (size_t i = 0; i < request.functions.size(); ++i)
    lines.Add(absl::StrCat("ASV_", i + 1, ":", request.functions[i]), ActiveSetOf(request));
  lines.AddCount("derivative_variables", "DAKOTA_DER_VARS", request.variables.size());
  for (int64_t j = 0; j < std::ssize(request.variables); ++j)
    lines.Add(absl::StrCat("DVV_", j + 1, ":", request.variables[j]), j + 1);
  lines.AddCount("analysis_components", "DAKOTA_AN_COMPS", request.components.size());
  for (size_t i = 0; i < request.components.size(); ++i)
    lines.Add(absl::StrCat("AC_", i + 1, ":", request.driver), request.components[i]);
  lines.AddCount("eval_id", "DAKOTA_EVAL_ID", id);
  lines.AddCount("metadata", "DAKOTA_METADATA", request.metadata.size());
  for (size_t i = 0; i < request.metadata.size(); ++i)
    lines.Add(absl::StrCat("MD_", i + 1), request.metadata[i]);
  return lines.text();
}

std::string WriteParameterJson(const DakotaRequest& request,
                               const std::vector<DakotaVariable>& variables, int64_t id) {
  using nlohmann::json;
  json file = {{"eval_id", absl::StrCat(id)},
               {"metadata", request.metadata},
               {"analysis_components", json::array()}};
  for (const DakotaVariable& variable : variables) {
    const json value = std::visit([](const auto& any) { return json(any); }, variable.value);
    file["variables"].push_back({{"label", variable.name}, {"value", value}});
  }
  for (const std::string& function : request.functions)
    file["responses"].push_back({{"label", function}, {"active_set", ActiveSetOf(request)}});
  for (size_t j = 1; j <= request.variables.size(); ++j) file["derivative_variables"].push_back(j);
  for (const std::string& component : request.components)
    file["analysis_components"].push_back({{"component", component}, {"driver", request.driver}});
  constexpr int kIndent = 4;
  return file.dump(kIndent);
}

}  // namespace

std::string WriteDakotaParameters(const DakotaRequest& request, std::span<const double> design,
                                  int64_t id) {
  std::vector<DakotaVariable> variables;
  variables.reserve(design.size() + request.state.size());
  for (size_t j = 0; j < design.size(); ++j) variables.push_back({request.variables[j], design[j]});
  variables.insert(variables.end(), request.state.begin(), request.state.end());
  return request.parameters_format == DakotaFormat::kJson
             ? WriteParameterJson(request, variables, id)
             : WriteParameterLines(request, variables, id);
}

}  // namespace zetaopt::couplers
