#include "server/metrics/session_metrics.h"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "server/metrics/plain_values.h"

namespace zetaopt::server {
namespace {

using prometheus::MetricFamily;
using prometheus::MetricType;
using Labels = std::vector<prometheus::ClientMetric::Label>;
using Sessions = std::vector<const v1::Session*>;

// A session has no series of a gauge while it has no value for it.
struct SessionGauge {
  const char* name;
  const char* help;
  std::optional<double> (*read)(const v1::Session&);
};

constexpr SessionGauge kSessionGauges[] = {
    {"zetaopt_session_objective", "The objective of the best design.",
     [](const v1::Session& s) { return ValueIf(s.best().has_objective(), s.best().objective()); }},
    {"zetaopt_session_violation", "The most that the best design exceeds a limit by; 0 if by none.",
     [](const v1::Session& s) {
       return ValueIf(s.has_best(), s.best().feasible() ? 0 : s.best().worst_constraint());
     }},
    {"zetaopt_session_centrality", "The newest cos(theta); -1 on the central path.",
     [](const v1::Session& s) { return ValueIf(s.has_centrality(), s.centrality()); }},
    {"zetaopt_session_optimality", "The newest optimality measure; 0 at a local optimum.",
     [](const v1::Session& s) { return ValueIf(s.has_optimality(), s.optimality()); }},
    {"zetaopt_session_step", "The largest change of a variable in the newest step.",
     [](const v1::Session& s) { return ValueIf(s.has_latest(), s.latest().step()); }},
    {"zetaopt_session_evaluations_since_best", "Evaluations since the best design was found.",
     [](const v1::Session& s) { return ValueIf(true, s.evaluations() - s.best().number()); }},
    {"zetaopt_session_consecutive_failures", "How many of the newest evaluations failed in a row.",
     [](const v1::Session& s) { return ValueIf(true, s.consecutive_failures()); }},
    {"zetaopt_session_last_answer_timestamp_seconds",
     "When the session last took an answer, or was created, resumed or cancelled, in Unix time.",
     [](const v1::Session& s) { return ValueIf(true, UnixSeconds(s.update_time())); }},
};

void AddSample(MetricFamily& family, Labels labels, double value) {
  prometheus::ClientMetric& sample = family.metric.emplace_back();
  sample.label = std::move(labels);
  (family.type == MetricType::Counter ? sample.counter.value : sample.gauge.value) = value;
}

Labels LabelsOf(const v1::Session& session, Labels more = {}) {
  more.insert(more.begin(), {"session", session.name()});
  if (!session.owner().empty()) more.insert(more.begin(), {"owner", session.owner()});
  return more;
}

Sessions MostRelevant(std::span<const v1::Session> sessions, size_t limit) {
  Sessions chosen;
  for (const v1::Session& session : sessions) chosen.push_back(&session);
  const auto relevance = [](const v1::Session* session) {
    return std::pair(session->status() == v1::RUN_STATUS_RUNNING,
                     UnixSeconds(session->update_time()));
  };
  std::stable_sort(chosen.begin(), chosen.end(),
                   [&](const auto* a, const auto* b) { return relevance(a) > relevance(b); });
  chosen.resize(std::min(limit, chosen.size()));
  return chosen;
}

MetricFamily CountsByState(std::span<const v1::Session> sessions) {
  MetricFamily family{"zetaopt_sessions", "Sessions, by state.", MetricType::Gauge};
  for (int state = v1::RUN_STATUS_RUNNING; state <= v1::RunStatus_MAX; ++state) {
    AddSample(family, {{"state", EnumLabel(static_cast<v1::RunStatus>(state))}},
              std::count_if(sessions.begin(), sessions.end(),
                            [state](const v1::Session& s) { return s.status() == state; }));
  }
  return family;
}

MetricFamily Omitted(size_t count) {
  MetricFamily family{"zetaopt_sessions_omitted", "Sessions without series of their own.",
                      MetricType::Gauge};
  AddSample(family, {}, count);
  return family;
}

MetricFamily States(const Sessions& sessions) {
  MetricFamily family{"zetaopt_session_state", "Always 1; the label gives the session's state.",
                      MetricType::Gauge};
  for (const v1::Session* session : sessions) {
    AddSample(family, LabelsOf(*session, {{"state", EnumLabel(session->status())}}), 1);
  }
  return family;
}

MetricFamily EvaluationsByOutcome(const Sessions& sessions) {
  MetricFamily family{"zetaopt_session_evaluations_total", "Designs simulated, by outcome.",
                      MetricType::Counter};
  for (const v1::Session* session : sessions) {
    const auto add = [&](v1::Outcome outcome, int64_t count) {
      AddSample(family, LabelsOf(*session, {{"outcome", EnumLabel(outcome)}}), count);
    };
    // The derivatives of one design may fail in several outages.
    const int64_t kept = session->evaluations() - session->rejections() - session->failures();
    add(v1::OUTCOME_KEPT, std::max<int64_t>(kept, 0));
    add(v1::OUTCOME_REJECTED, session->rejections());
    add(v1::OUTCOME_FAILED, session->failures());
  }
  return family;
}

MetricFamily Readings(const SessionGauge& gauge, const Sessions& sessions) {
  MetricFamily family{gauge.name, gauge.help, MetricType::Gauge};
  for (const v1::Session* session : sessions) {
    if (const auto value = gauge.read(*session)) AddSample(family, LabelsOf(*session), *value);
  }
  return family;
}

}  // namespace

std::string RenderSessionMetrics(std::span<const v1::Session> sessions, size_t limit) {
  const Sessions shown = MostRelevant(sessions, limit);
  std::vector<MetricFamily> families;
  families.push_back(CountsByState(sessions));
  families.push_back(Omitted(sessions.size() - shown.size()));
  families.push_back(States(shown));
  families.push_back(EvaluationsByOutcome(shown));
  for (const SessionGauge& gauge : kSessionGauges) families.push_back(Readings(gauge, shown));
  return prometheus::TextSerializer().Serialize(families);
}

}  // namespace zetaopt::server
