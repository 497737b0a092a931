#include "client/couplers/files/dakota_coupler.h"

#include "absl/strings/str_cat.h"
#include "client/couplers/common/shell.h"
#include "client/couplers/common/study_parts.h"
#include "client/couplers/common/text.h"
#include "client/couplers/files/dakota_files.h"
#include "client/couplers/files/picker.h"
#include "client/couplers/files/solver_inputs.h"

namespace zetaopt::couplers {
namespace {

class DakotaCoupler : public Coupler {
 public:
  explicit DakotaCoupler(const StudyTable& study)
      : problem_{ReadVariables(study), ReadObjective(study), ReadConstraints(study)},
        inputs_(study) {
    const StudyTable solver = study.Table("solver");
    parameters_file_ = FindLocalFile(solver, "parameters_file").value_or("params.in");
    results_file_ = FindLocalFile(solver, "results_file").value_or("results.out");
    if (results_file_ == parameters_file_)
      solver.Reject("results_file", "is also the parameters file; rename one");
    request_ = {.variables = problem_.variables.names,
                .functions = problem_.constraints.names,
                .gradients = solver.Find<bool>("gradients").value_or(false)};
    request_.functions.insert(request_.functions.begin(), problem_.objective.name);

    for (const char* key : {"variables", "objective", "constraints"}) {
      for (const StudyTable& table : study.Tables(key)) {
        if (SplitWords(table.Find<std::string>("name").value_or("")).size() > 1) {
          table.Reject("name", "has a space, which a Dakota driver would misread; use _");
        }
      }
    }
  }

  absl::Status Load(const StudyTable& study) {
    RETURN_IF_ERROR(study.Check());
    RETURN_IF_ERROR(inputs_.Load(problem_.variables));
    if (!inputs_.Writes(results_file_)) return absl::OkStatus();
    return study.Table("solver").Error("results_file",
                                       "is also an input, so it would be stale; remove the input");
  }

  const Problem& problem() const override { return problem_; }
  std::vector<std::filesystem::path> model_files() const override { return inputs_.model_files(); }
  bool supplies_derivatives() const override { return request_.gradients; }

  // One call gives the gradients too: a second one would have to solve the design again.
  absl::StatusOr<Values> Evaluate(const Workspace& workspace,
                                  std::span<const double> design) const override {
    ASSIGN_OR_RETURN(Job job, inputs_.MakeJob(design));
    job.command.line = absl::StrCat(std::string(Trim(job.command.line)), " ",
                                    ShellQuote(parameters_file_), " ", ShellQuote(results_file_));
    job.inputs.push_back(
        {parameters_file_, WriteDakotaParameters(request_, design, workspace.evaluation)});
    job.outputs = {results_file_};
    RETURN_IF_ERROR(RunJob(workspace, job));
    ASSIGN_OR_RETURN(const DakotaResults results, ReadResults(workspace));
    return Values{results.values[0], {results.values.begin() + 1, results.values.end()}};
  }

  absl::StatusOr<Derivatives> Differentiate(
      const Workspace& workspace, std::span<const double> design,
      const std::vector<std::vector<double>>& /*weights*/) const override {
    ASSIGN_OR_RETURN(const DakotaResults results, ReadResults(workspace));
    const auto rows = results.gradients.begin() + std::ssize(design);
    return Derivatives{.gradient = {results.gradients.begin(), rows},
                       .jacobian = {.values = {rows, results.gradients.end()}}};
  }

 private:
  absl::StatusOr<DakotaResults> ReadResults(const Workspace& workspace) const {
    const absl::StatusOr<std::string> text = ReadText(workspace.folder / results_file_);
    if (!text.ok()) return JobFailed(workspace, kSolverJob, MessageOf(text.status()));
    absl::StatusOr<DakotaResults> results = ReadDakotaResults(request_, *text);
    if (results.ok()) return results;
    return JobFailed(workspace, kSolverJob,
                     results_file_.string() + ":" + MessageOf(results.status()));
  }

  Problem problem_;
  SolverInputs inputs_;
  DakotaRequest request_;
  std::filesystem::path parameters_file_;
  std::filesystem::path results_file_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Coupler>> MakeDakotaCoupler(const StudyTable& study) {
  auto coupler = std::make_unique<DakotaCoupler>(study);
  RETURN_IF_ERROR(coupler->Load(study));
  return coupler;
}

}  // namespace zetaopt::couplers
