#include "client/cli/simulation/simulator.h"

#include <algorithm>
#include <cmath>
#include <thread>

#include "absl/strings/str_cat.h"
#include "client/cli/output/names.h"
#include "client/cli/study/results_folder.h"
#include "client/couplers/common/disk.h"
#include "client/couplers/common/text.h"

namespace zetaopt::cli {
namespace {

constexpr char kFailureFile[] = "failure.txt";
// The ids of finite-difference runs start here, clear of the evaluations' own numbers. Drivers name
// scratch folders after the id, so runs at the same time must not share one.
constexpr int64_t kFirstProbeId = 1'000'001;

bool AllFinite(const std::vector<double>& numbers) {
  return std::all_of(numbers.begin(), numbers.end(),
                     [](double number) { return std::isfinite(number); });
}

absl::Status CheckFinite(const Derivatives& derivatives) {
  if (AllFinite(derivatives.gradient) && AllFinite(derivatives.jacobian.values) &&
      std::all_of(derivatives.products.begin(), derivatives.products.end(), AllFinite)) {
    return absl::OkStatus();
  }
  return couplers::SimulationFailed("a derivative is not finite");
}

}  // namespace

Simulator::Simulator(Study& study, Console& console, const std::atomic<bool>& interrupted)
    : study_(study), console_(console), interrupted_(interrupted) {}

absl::StatusOr<Problem> Simulator::Prepare(const Site& first) {
  console_.SetActivity("preparing");
  RETURN_IF_ERROR(Perform(first, first.evaluation, [&](const couplers::Workspace& workspace) {
    return study_.coupler->Prepare(workspace);
  }));
  Problem problem = study_.coupler->problem();
  problem.options = study_.options;
  return problem;
}

absl::StatusOr<Values> Simulator::Evaluate(const Site& site, std::span<const double> design) {
  console_.SetActivity(absl::StrCat("evaluation ", site.evaluation));
  known_folder_.clear();
  RETURN_IF_ERROR(Perform(site, site.evaluation, [&](const couplers::Workspace& workspace) {
    return EvaluateIn(workspace, design, known_values_);
  }));
  known_folder_ = site.folder;
  std::error_code ignored;
  std::filesystem::remove(site.folder / kFailureFile, ignored);
  return known_values_;
}

absl::StatusOr<Derivatives> Simulator::Differentiate(
    const Site& site, std::span<const double> design,
    const std::vector<std::vector<double>>& weights) {
  if (!study_.coupler->supplies_derivatives()) return Difference(site, design);
  console_.SetActivity(absl::StrCat("evaluation ", site.evaluation, ", derivatives"));
  Derivatives derivatives;
  RETURN_IF_ERROR(Perform(site, site.evaluation, [&](const couplers::Workspace& workspace) {
    if (std::exchange(known_folder_, {}) != site.folder)
      RETURN_IF_ERROR(EvaluateIn(workspace, design, known_values_));
    ASSIGN_OR_RETURN(derivatives, study_.coupler->Differentiate(workspace, design, weights));
    return CheckFinite(derivatives);
  }));
  std::error_code ignored;
  std::filesystem::remove(site.folder / kFailureFile, ignored);
  return derivatives;
}

absl::StatusOr<Derivatives> Simulator::Difference(const Site& site,
                                                  std::span<const double> design) {
  if (known_folder_ != site.folder) RETURN_IF_ERROR(Evaluate(site, design).status());
  ASSIGN_OR_RETURN(
      Derivatives derivatives,
      FiniteDifferences(study_.coupler->problem().variables, study_.differences,
                        {design, known_values_, site.move}, [&](const std::vector<Probe>& probes) {
                          return SimulateAll(site, kDifferencesFolder, probes);
                        }));
  RETURN_IF_ERROR(CheckFinite(derivatives));
  if (site.evaluation == 1) WarnOfFlatVariables(derivatives);
  return derivatives;
}

absl::StatusOr<ProbeResults> Simulator::SimulateAll(const Site& site, const std::string& subfolder,
                                                    const std::vector<Probe>& probes) {
  const int64_t probes_per_design =
      kProbesPerVariable * study_.coupler->problem().variables.start.size();
  const int64_t first_id = kFirstProbeId + (site.evaluation - 1) * probes_per_design;
  ProbeResults results(probes.size());
  std::atomic<size_t> next = 0;
  absl::Status error;
  const auto work = [&] {
    for (size_t k = next++; k < probes.size(); k = next++) {
      console_.SetActivity(absl::StrCat("evaluation ", site.evaluation, ", difference ", k + 1,
                                        " of ", probes.size()));
      Values values;
      const absl::Status status =
          Perform({site.folder / subfolder / probes[k].name, site.evaluation},
                  first_id + probes[k].index, [&](const couplers::Workspace& workspace) {
                    return EvaluateIn(workspace, probes[k].design(), values);
                  });
      results[k] = status.ok() ? absl::StatusOr<Values>(std::move(values)) : status;
      if (status.ok() || couplers::IsSimulationFailure(status)) continue;
      const std::lock_guard lock(mutex_);
      error.Update(status);
      next = probes.size();
    }
  };
  std::vector<std::thread> workers(std::min<size_t>(study_.jobs, probes.size()));
  for (std::thread& worker : workers) worker = std::thread(work);
  for (std::thread& worker : workers) worker.join();
  RETURN_IF_ERROR(error);
  return results;
}

SolverUsage Simulator::usage() const {
  const std::lock_guard lock(mutex_);
  return usage_;
}

absl::Status Simulator::Perform(const Site& site, int64_t id, const Step& step) {
  if (interrupted_) return absl::CancelledError("interrupted");
  RETURN_IF_ERROR(couplers::MakeFolder(site.folder));
  bool solver_ran = false;
  const couplers::Workspace workspace = {
      .folder = site.folder,
      .evaluation = id,
      .interrupted = &interrupted_,
      .note = [&](const std::string& text) { console_.Note(text); },
      .on_solver_run =
          [&](double seconds) {
            const std::lock_guard lock(mutex_);
            solver_ran = true;
            ++usage_.runs;
            usage_.seconds += seconds;
          }};
  absl::Status status = step(workspace);
  // A failure of the first design stops the run, and the user comes back having mended something.
  // If it was not how the outputs are read, then it was the solver: a licence, say.
  std::error_code ignored;
  if (couplers::IsSimulationFailure(status) && site.evaluation == 1 && !solver_ran &&
      std::filesystem::exists(site.folder / kFailureFile, ignored)) {
    couplers::ForgetJobs(site.folder);
    status = step(workspace);
  }
  if (couplers::IsSimulationFailure(status)) {
    RETURN_IF_ERROR(
        couplers::WriteFile(site.folder / kFailureFile, couplers::MessageOf(status) + "\n"));
  }
  return status;
}

absl::Status Simulator::EvaluateIn(const couplers::Workspace& workspace,
                                   std::span<const double> design, Values& values) const {
  ASSIGN_OR_RETURN(values, study_.coupler->Evaluate(workspace, design));
  if (std::isfinite(values.objective) && AllFinite(values.constraints)) return absl::OkStatus();
  return couplers::SimulationFailed("a response is not finite");
}

void Simulator::WarnOfFlatVariables(const Derivatives& derivatives) {
  const Variables& variables = study_.coupler->problem().variables;
  const size_t n = derivatives.gradient.size();
  for (size_t j = 0; j < n; ++j) {
    bool flat =
        derivatives.gradient[j] == 0 && BoundsOf(variables, j).lower < BoundsOf(variables, j).upper;
    for (size_t k = j; k < derivatives.jacobian.values.size(); k += n)
      flat &= derivatives.jacobian.values[k] == 0;
    if (flat) {
      console_.Note(absl::StrCat(
          "a step in ", couplers::Quoted(VariableName(variables, j)),
          " changed no response; if it should, give the variable a larger 'difference_step'"));
    }
  }
}

}  // namespace zetaopt::cli
