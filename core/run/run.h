// One run: numbers the requests, keeps the best design and the budget, and leaves the choice of
// designs to a Search. The members of Optimizer document its functions.

#ifndef ZETAOPT_CORE_RUN_RUN_H_
#define ZETAOPT_CORE_RUN_RUN_H_

#include <memory>
#include <optional>
#include <vector>

#include "core/methods/search.h"
#include "core/run/standard_form.h"
#include "zetaopt/optimizer.h"

namespace zetaopt {

class Optimizer::Run {
 public:
  // `problem` must be valid. Call Begin(), Resume() or Load() next.
  explicit Run(Problem problem);

  absl::Status Begin();
  absl::Status Resume(RunFacts facts);
  absl::Status Load(Archive& archive);
  void Save(Archive& archive);

  const Request* pending() const { return stop_ ? nullptr : &request_; }
  Crew& crew() { return crew_; }
  const Problem& problem() const { return problem_; }
  const Result& result() const { return result_; }

  // `answer` must be valid for the pending request.
  EvaluationRecord Tell(const Answer& answer);
  void SetMaxEvaluations(int64_t max_evaluations);

 private:
  absl::Status StartSearch(const std::vector<double>& start);
  // Starts a new search, whose first trial is a new evaluation.
  void Restart(std::vector<double> start);
  // Starts a new search, which takes the best design's values and waits for its derivatives.
  void ResumeFromBest();

  void TakeFailure(const std::string& reason);
  void TakeValues(const Values& values);
  void TakeDerivatives(const Derivatives& derivatives);
  // Takes the answer to a request that another release issued.
  void TakeInheritedAnswer(const Answer& answer);
  void RecordValues(const Values& values);

  void OfferAsBest();
  bool BestBeatsLastKept() const;
  void IssueRequest();
  void UpdateResult();
  void Transfer(Archive& archive);

  Crew crew_;
  Problem problem_;
  StandardForm form_;
  // Null while an inherited request is pending.
  std::unique_ptr<Search> search_;
  std::vector<double> search_start_;
  Request request_;
  bool awaits_derivatives_ = false;
  // The design that is being worked on; its `x` is in request_.
  Design latest_;
  EvaluationRecord last_kept_;
  std::optional<Values> first_values_;
  // The evaluation that the search started from, and how often it has been restarted.
  int64_t search_origin_ = 1;
  int restarts_ = 0;
  std::optional<Stop> stop_;
  Result result_;
  bool best_changed_ = false;

  // Scratch space.
  Vector rows_;
  Vector zero_product_;
  Vector negated_gradient_;
  // Keeps the memory of the weights while the request has none.
  std::vector<std::vector<double>> idle_weights_;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_RUN_RUN_H_
