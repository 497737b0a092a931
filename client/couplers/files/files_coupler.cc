#include "client/couplers/files/files_coupler.h"

#include <re2/re2.h>

#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "client/couplers/common/study_parts.h"
#include "client/couplers/common/text.h"
#include "client/couplers/files/picker.h"
#include "client/couplers/files/solver_inputs.h"

namespace zetaopt::couplers {
namespace {

struct PickedResponse {
  StudyTable table;
  std::string name;
  // Set if the table stands for several constraints.
  std::optional<int64_t> count;
  Picker value;
  std::optional<Picker> gradient;

  absl::StatusOr<std::vector<double>> PickValues(std::string_view text) const {
    if (count) return value.PickList(text, *count);
    ASSIGN_OR_RETURN(const double only, value.PickValue(text));
    return std::vector{only};
  }
};

PickedResponse ReadPickedResponse(const StudyTable& table, const std::string& name,
                                  std::optional<int64_t> count) {
  const std::string log = LogNameOf(kSolverJob);
  PickedResponse response = {table, name, count,
                             count ? Picker(table, log) : Picker::ForValue(table, log)};
  if (table.Has("gradient"))
    response.gradient.emplace(table.Table("gradient"), response.value.file());
  return response;
}

// A terminal's colour codes have digits in them, and hide the numbers that they touch.
absl::StatusOr<std::string> ReadWithoutColours(const std::filesystem::path& path) {
  static const re2::LazyRE2 kCode = {R"(\x1B\[[\d;]*[mK])", RE2::Latin1};
  ASSIGN_OR_RETURN(std::string text, ReadText(path));
  if (text.find('\x1B') != text.npos) RE2::GlobalReplace(&text, *kCode, "");
  return text;
}

// The output files of one evaluation, each read once.
class OutputFiles {
 public:
  explicit OutputFiles(const Workspace& workspace) : workspace_(workspace) {}

  // Appends what `pick` finds in a file's text. Errors become failures that say `what` was sought.
  template <typename Pick>
  absl::Status Read(const std::filesystem::path& file, const std::string& what, const Pick& pick,
                    std::vector<double>& numbers) {
    const auto [entry, is_new] = texts_.try_emplace(file);
    if (is_new) entry->second = ReadWithoutColours(workspace_.folder / file);
    const absl::StatusOr<std::string>& text = entry->second;
    const absl::StatusOr<std::vector<double>> picked = text.ok() ? pick(*text) : text.status();
    if (!picked.ok()) {
      return JobFailed(workspace_, kSolverJob,
                       absl::StrCat("cannot read ", what, ": ", picked.status().message()));
    }
    numbers.insert(numbers.end(), picked->begin(), picked->end());
    return absl::OkStatus();
  }

 private:
  const Workspace& workspace_;
  std::map<std::filesystem::path, absl::StatusOr<std::string>> texts_;
};

class FilesCoupler : public Coupler {
 public:
  explicit FilesCoupler(const StudyTable& study)
      : problem_{ReadVariables(study), ReadObjective(study), ReadConstraints(study)},
        inputs_(study) {
    if (!study.Has("objective")) {
      study.Reject("objective",
                   "is missing; add an [objective] table that says where the solver writes it");
    }
    responses_.push_back(
        ReadPickedResponse(study.Table("objective"), problem_.objective.name, std::nullopt));
    for (const StudyTable& table : study.Tables("constraints")) {
      responses_.push_back(
          ReadPickedResponse(table, table.Get<std::string>("name"), FindConstraintCount(table)));
    }
    for (const PickedResponse& response : responses_) {
      if (response.gradient.has_value() == responses_[0].gradient.has_value()) continue;
      const StudyTable& lacking = response.gradient ? responses_[0].table : response.table;
      lacking.Reject(
          "gradient",
          "is missing; give one for every response or, for finite differences, for none");
    }
  }

  absl::Status Load(const StudyTable& study) {
    RETURN_IF_ERROR(study.Check());
    RETURN_IF_ERROR(inputs_.Load(problem_.variables));
    for (const StudyTable& table : study.Tables("variables")) {
      if (const auto name = table.Get<std::string>("name"); !inputs_.Uses(name)) {
        table.Reject(
            "name", absl::StrCat("is ", Quoted(name), ", which the solver never gets; put {{", name,
                                 "}} in the command or in a file under 'templates'"));
      }
    }
    for (const PickedResponse& response : responses_) {
      AddOutput(response.table, response.value.file());
      if (response.gradient) AddOutput(response.table.Table("gradient"), response.gradient->file());
    }
    return study.Check();
  }

  const Problem& problem() const override { return problem_; }
  std::vector<std::filesystem::path> model_files() const override { return inputs_.model_files(); }
  bool supplies_derivatives() const override { return responses_[0].gradient.has_value(); }

  absl::StatusOr<Values> Evaluate(const Workspace& workspace,
                                  std::span<const double> design) const override {
    ASSIGN_OR_RETURN(Job job, inputs_.MakeJob(design));
    job.outputs.assign(outputs_.begin(), outputs_.end());
    RETURN_IF_ERROR(RunJob(workspace, job));
    OutputFiles files(workspace);
    std::vector<double> values;
    for (const PickedResponse& response : responses_) {
      const auto pick = [&](std::string_view text) { return response.PickValues(text); };
      RETURN_IF_ERROR(files.Read(response.value.file(), Quoted(response.name), pick, values));
    }
    return Values{values[0], {values.begin() + 1, values.end()}};
  }

  absl::StatusOr<Derivatives> Differentiate(
      const Workspace& workspace, std::span<const double> design,
      const std::vector<std::vector<double>>& /*weights*/) const override {
    OutputFiles files(workspace);
    Derivatives derivatives;
    for (const PickedResponse& response : responses_) {
      if (!response.gradient) return absl::UnimplementedError("the study names no gradients");
      const Picker& picker = *response.gradient;
      const auto pick = [&](std::string_view text) {
        return picker.PickList(text, response.count.value_or(1) * design.size());
      };
      RETURN_IF_ERROR(files.Read(
          picker.file(), "the gradient of " + Quoted(response.name), pick,
          derivatives.gradient.empty() ? derivatives.gradient : derivatives.jacobian.values));
    }
    return derivatives;
  }

 private:
  void AddOutput(const StudyTable& table, const std::filesystem::path& file) {
    if (inputs_.Writes(file))
      table.Reject("file", "is also an input, so it could be stale; have the solver write another");
    outputs_.insert(file);
  }

  Problem problem_;
  SolverInputs inputs_;
  // The objective, then the constraints.
  std::vector<PickedResponse> responses_;
  std::set<std::filesystem::path> outputs_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Coupler>> MakeFilesCoupler(const StudyTable& study) {
  auto coupler = std::make_unique<FilesCoupler>(study);
  RETURN_IF_ERROR(coupler->Load(study));
  return coupler;
}

}  // namespace zetaopt::couplers
