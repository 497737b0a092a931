#include "client/couplers/solid/part_report.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/couplers/solid/responses/selection.h"

namespace zetaopt::solid {
namespace {

constexpr size_t kMostListedNodes = 4;

std::vector<Goal> StandardGoals(const std::vector<int32_t>& surface_nodes, const SolvedPart& part) {
  const Model& model = part.model;
  std::vector<Goal> goals;
  goals.push_back(MakeGoal(MassName(model.mesh), MakeMass(model)));
  std::vector<int> cases = model.AnalysesOf(Analysis::Kind::kStatic);
  std::erase_if(cases, [&](int analysis) { return !part.solutions.contains(analysis); });
  if (cases.empty()) return goals;
  NodesByCase clear;
  NodesByCase apart;
  for (const int analysis : cases) {
    const std::vector<bool> is_apart = NodesAtLoadsAndSupports(model, analysis);
    for (const int32_t n : surface_nodes) (is_apart[n] ? apart : clear)[analysis].push_back(n);
  }
  if (!clear.empty()) goals.push_back(MakeGoal("peak stress", MakeVonMises(model, clear)));
  if (!apart.empty()) {
    goals.push_back(MakeGoal("peak stress at loads and supports", MakeVonMises(model, apart)));
  }
  goals.push_back(
      MakeGoal("peak displacement", MakeDisplacement(model, InEachCase(surface_nodes, cases))));
  return goals;
}

couplers::Change ChangeOf(const Goal& goal, const SolvedPart& before, const SolvedPart& after) {
  const std::vector<double> old_values = goal.response->ReportedValues(before);
  const std::vector<double> new_values = goal.response->ReportedValues(after);
  const size_t worst = goal.WorstOf(new_values);
  return {.name = goal.label,
          .before = old_values[goal.WorstOf(old_values)],
          .after = new_values[worst],
          .place = goal.response->Places()[worst]};
}

}  // namespace

std::vector<std::string> DescribeModel(const Model& model, const Plan& plan) {
  std::vector<std::string> lines = model.notes;
  for (int a = 0; a < std::ssize(model.analyses); ++a) {
    if (!plan.contains(a)) {
      lines.push_back(model.analyses[a].name + " is passed over, since the study does not use it");
    }
  }
  if (model.other_stiffness) {
    lines.push_back("the " + MassName(model.mesh) +
                    ", stresses and displacements are those of the solid elements alone");
  }
  const std::vector<int32_t> solid_nodes = SolidNodes(model.mesh);
  for (const auto& [cause, nodes] : model.pins) {
    std::vector<int64_t> ids;
    for (const int32_t node : nodes) {
      if (std::binary_search(solid_nodes.begin(), solid_nodes.end(), node)) {
        ids.push_back(model.mesh.node_ids[node]);
      }
    }
    const size_t count = ids.size();
    if (count == 0) continue;
    ids.resize(std::min(count, kMostListedNodes));
    lines.push_back(absl::StrCat(count, count == 1 ? " node stays (" : " nodes stay (",
                                 absl::StrJoin(ids, ", "), count > ids.size() ? ", ..." : "",
                                 "), since zetaopt has no shape derivative of ", cause));
  }
  return lines;
}

std::vector<couplers::Change> DescribeChanges(const Goals& goals,
                                              const std::vector<int32_t>& surface_nodes,
                                              const SolvedPart& before, const SolvedPart& after) {
  std::vector<couplers::Change> changes;
  const auto add = [&](const Goal& goal) {
    const couplers::Change change = ChangeOf(goal, before, after);
    if (std::none_of(changes.begin(), changes.end(), [&](const couplers::Change& other) {
          return other.before == change.before && other.after == change.after &&
                 other.name.ends_with(change.name);
        })) {
      changes.push_back(change);
    }
  };
  for (const Goal& goal : StandardGoals(surface_nodes, after)) add(goal);
  add(goals.objective);
  for (const Limit& limit : goals.limits) {
    if (!limit.goal.label.empty() && !limit.goal.response->Needs().empty()) add(limit.goal);
  }
  return changes;
}

}  // namespace zetaopt::solid
