// Gives the Python scripts the tests' problems, and the optimizer in process, through ctypes.

#include <algorithm>
#include <cstdint>
#include <vector>

#include "tests/core/problems/cec2006.h"
#include "tests/core/problems/family.h"
#include "tests/core/problems/structures.h"
#include "tests/core/problems/topology.h"
#include "tests/core/problems/trusses.h"

namespace {

using zetaopt::DerivativeForm;
using zetaopt::testing::Numbers;
using zetaopt::testing::TestProblem;

// As Group of bench/evaluations/cases.py. No constant may be chosen on the "other" problems.
enum class Group { kCec, kSheets, kTrusses, kOtherTrusses, kTopology, kOtherTopology };

struct Entry {
  Group group;
  TestProblem test;
};

std::vector<Entry> MakeCatalogue() {
  namespace problems = zetaopt::testing;
  using problems::Dome, problems::Girder, problems::SheetLimit, problems::Tower;
  std::vector<Entry> all;
  const auto add = [&all](Group group, const std::vector<TestProblem>& tests) {
    for (const TestProblem& test : tests) all.push_back({group, test});
  };
  add(Group::kCec, problems::CecRuns(DerivativeForm::kJacobian));
  add(Group::kSheets, {Sheet(SheetLimit::kDisplacement), Sheet(SheetLimit::kStress)});
  add(Group::kTrusses,
      {problems::TenBarTruss(), Tower(1, 2), Tower(2, 4), Tower(3, 5), Tower(4, 6), Tower(5, 10)});
  add(Group::kOtherTrusses, {Tower(11, 3), Girder(11, 5), Girder(12, 9), Dome(11, 3), Dome(12, 4)});
  add(Group::kTopology,
      {problems::MbbBeam(), problems::Inverter(), problems::LBracket(),
       problems::TopologyCantilever(), problems::HeatSink(), problems::TopologyBridge()});
  add(Group::kOtherTopology, {problems::Wheel(), problems::Cruncher(), problems::Mast()});
  return all;
}

const std::vector<Entry>& Catalogue() {
  static const std::vector<Entry> entries = MakeCatalogue();
  return entries;
}

// The member of the family that ChooseMember() has given the index -1.
zetaopt::testing::FamilyMember& Member() {
  static zetaopt::testing::FamilyMember member;
  return member;
}

const TestProblem& ProblemAt(int index) {
  return index < 0 ? Member().test : Catalogue()[index].test;
}

Numbers DesignOf(const TestProblem& test, const double* x) {
  return {x, x + test.problem.variables.start.size()};
}

void ChooseForm(int adjoint_solves, zetaopt::Problem& problem) {
  if (adjoint_solves == 0) return;
  problem.derivative_form = DerivativeForm::kAdjoint;
  problem.options.adjoint_solves = adjoint_solves;
}

// Fills `out` as Values() does if `what` is 0, and as Derivatives() does if it is 1 (Jacobian) or 2
// (adjoint). Returns 0 for a failure.
using Simulation = int (*)(int what, const double* x, const double* weights, double* out);

zetaopt::Answer AnswerBy(Simulation simulate, const zetaopt::Request& request, int m) {
  const double* x = request.design.data();
  const Numbers::difference_type n = std::ssize(request.design);
  if (request.kind == zetaopt::RequestKind::kValues) {
    Numbers out(1 + m);
    if (simulate(0, x, nullptr, out.data()) == 0) return {.failure = "failed"};
    return {.values = zetaopt::Values{out[0], {out.begin() + 1, out.end()}}};
  }
  zetaopt::Derivatives found;
  Numbers out(n + n * (request.weights.empty() ? m : 1));
  if (request.weights.empty()) {
    if (simulate(1, x, nullptr, out.data()) == 0) return {.failure = "failed"};
    found.jacobian.values.assign(out.begin() + n, out.end());
  }
  for (const Numbers& weights : request.weights) {
    if (simulate(2, x, weights.data(), out.data()) == 0) return {.failure = "failed"};
    found.products.emplace_back(out.begin() + n, out.end());
  }
  found.gradient.assign(out.begin(), out.begin() + n);
  return {.derivatives = std::move(found)};
}

}  // namespace

extern "C" {

// Null past the last problem. `facts` gets the variables, the constraints and the optimum.
const char* Describe(int index, double* facts) {
  if (index >= static_cast<int>(Catalogue().size())) return nullptr;
  const TestProblem& test = ProblemAt(index);
  facts[0] = test.problem.variables.start.size();
  facts[1] = test.problem.constraints.count;
  facts[2] = test.optimum;
  return test.name.c_str();
}

int GroupOf(int index) { return static_cast<int>(Catalogue()[index].group); }
int HasJacobian(int index) { return ProblemAt(index).derivatives ? 1 : 0; }
int HasAdjoint(int index) { return ProblemAt(index).adjoint ? 1 : 0; }

// Null past the last row of the paper's Table 1. `out` gets zeta, step, iterations and objective.
const char* PaperRow(int index, double* out) {
  static const std::vector<zetaopt::testing::CecProblem> problems = zetaopt::testing::CecProblems();
  if (index >= std::ssize(problems)) return nullptr;
  const auto& [zeta, step, iterations, objective] = problems[index].paper;
  std::ranges::copy(Numbers{zeta, step, static_cast<double>(iterations), objective}, out);
  return problems[index].name.c_str();
}

// The start, the lower bounds and the upper bounds.
void Variables(int index, double* out) {
  const zetaopt::Variables& variables = ProblemAt(index).problem.variables;
  for (const Numbers* part : {&variables.start, &variables.lower, &variables.upper}) {
    out = std::ranges::copy(*part, out).out;
  }
}

// The objective and then the constraints. Leaves `out` alone if the simulation fails.
void Values(int index, const double* x, double* out) {
  const TestProblem& test = ProblemAt(index);
  if (const auto values = test.values(DesignOf(test, x))) {
    out[0] = values->objective;
    std::ranges::copy(values->constraints, out + 1);
  }
}

// The gradient, and then the Jacobian or, with `weights`, the adjoint product.
void Derivatives(int index, const double* x, const double* weights, double* out) {
  const TestProblem& test = ProblemAt(index);
  const zetaopt::Derivatives found =
      weights == nullptr
          ? test.derivatives(DesignOf(test, x))
          : test.adjoint(DesignOf(test, x), {weights, weights + test.problem.constraints.count});
  out = std::ranges::copy(found.gradient, out).out;
  std::ranges::copy(weights == nullptr ? found.jacobian.values : found.products[0], out);
}

void ChooseMember(int seed, int is_feasible) {
  using zetaopt::testing::MakeFamilyMember;
  using zetaopt::testing::MakeInfeasibleMember;
  Member() =
      (is_feasible != 0 ? MakeFamilyMember : MakeInfeasibleMember)(seed, DerivativeForm::kJacobian);
}

// Its lower limits, and then its upper ones.
void MemberLimits(double* out) {
  const zetaopt::Constraints& constraints = Member().test.problem.constraints;
  std::ranges::copy(constraints.upper, std::ranges::copy(constraints.lower, out).out);
}

// Grades a peer's run, which ended at `x` with this RunStatus. `out` gets whether it is solved, and
// whether the verdict is false.
void GradePeer(const double* x, int status, double* out) {
  const TestProblem& test = Member().test;
  zetaopt::Result result{.status = static_cast<zetaopt::RunStatus>(status)};
  if (const auto values = test.values(DesignOf(test, x))) {
    result.best = {.record = {.objective = values->objective, .feasible = true},
                   .constraints = values->constraints};
  }
  const zetaopt::testing::Grade grade = GradeResult(Member(), result);
  out[0] = grade.is_solved;
  out[1] = grade.is_false;
}

// Runs zetaopt on it, in Jacobian form if there are no `adjoint_solves`. `out` gets the same, and
// then the RunStatus and the evaluations.
void GradeOwn(int adjoint_solves, double* out) {
  TestProblem test = Member().test;
  ChooseForm(adjoint_solves, test.problem);
  const zetaopt::Result result = RunToEnd(test).result;
  const zetaopt::testing::Grade grade = GradeResult(Member(), result);
  out[0] = grade.is_solved;
  out[1] = grade.is_false;
  out[2] = static_cast<int>(result.status);
  out[3] = result.evaluations;
}

// `ranges` holds the start, the bounds and the limits, in the order of zetaopt::Problem. `step` and
// `zeta` are for `fixed`. Returns the RunStatus, or -1 for a problem that the method refuses.
int Minimize(int n, int m, const double* ranges, int adjoint_solves, int method, double step,
             double zeta, int budget, Simulation simulate) {
  const auto take = [&ranges](int count) {
    ranges += count;
    return Numbers(ranges - count, ranges);
  };
  zetaopt::Problem problem{
      .variables = {take(n), take(n), take(n)},
      .constraints = {m, take(m), take(m)},
      .options = {.method = static_cast<zetaopt::Method>(method), .max_evaluations = budget}};
  ChooseForm(adjoint_solves, problem);
  if (problem.options.method == zetaopt::Method::kFixed) {
    problem.options.step = step;
    problem.options.zeta = zeta;
  }
  auto optimizer = zetaopt::Optimizer::Create(problem);
  if (!optimizer.ok()) return -1;
  while (const zetaopt::Request* request = optimizer->Ask()) {
    const zetaopt::Answer answer = AnswerBy(simulate, *request, m);
    if (!optimizer->Tell(answer).ok()) return -1;
  }
  return static_cast<int>(optimizer->result().status);
}

}  // extern "C"
