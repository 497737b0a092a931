#include "client/cpp/calls.h"

#include <chrono>

#include "proto/wire/messages.h"
#include "proto/wire/text.h"

namespace zetaopt::client {
namespace {

std::chrono::system_clock::time_point ToTime(const google::protobuf::Timestamp& stamp) {
  using std::chrono::system_clock;
  return system_clock::time_point(std::chrono::duration_cast<system_clock::duration>(
      std::chrono::seconds(stamp.seconds()) + std::chrono::nanoseconds(stamp.nanos())));
}

HistoryEntry ToHistoryEntry(const v1::EvaluationRecord& record) {
  return {wire::FromProto(record), ToTime(record.time())};
}

}  // namespace

SessionInfo ToSessionInfo(const v1::Session& session) {
  SessionInfo info;
  info.name = session.name();
  info.uid = session.uid();
  info.owner = session.owner();
  info.variable_count = session.problem().variable_count();
  // A session that uses a later release's method or filter can still be listed and served.
  info.problem = wire::FromProto(session.problem()).value_or(Problem());
  info.problem.constraints.count = session.problem().constraint_count();
  info.status = wire::FromProto(session.status());
  info.message = session.message();
  info.evaluations = session.evaluations();
  info.failures = session.failures();
  if (session.has_best()) info.best = ToHistoryEntry(session.best());
  if (session.has_latest()) info.latest = ToHistoryEntry(session.latest());
  if (session.has_optimality()) info.optimality = session.optimality();
  for (const v1::ConstraintReport& report : session.active_constraints()) {
    info.active_constraints.push_back(wire::FromProto(report));
  }
  info.create_time = ToTime(session.create_time());
  info.update_time = ToTime(session.update_time());
  info.model = session.model();
  info.outage = session.outage();
  return info;
}

void AppendHistory(const google::protobuf::RepeatedPtrField<v1::EvaluationRecord>& records,
                   std::vector<HistoryEntry>& history) {
  for (const v1::EvaluationRecord& record : records) history.push_back(ToHistoryEntry(record));
}

wire::Sizes SizesOf(const SessionInfo& info) {
  return {info.variable_count, info.problem.constraints.count};
}

absl::StatusOr<SessionInfo> FetchSession(Connection& connection, const std::string& name) {
  v1::GetSessionRequest question;
  question.set_name(wire::ToUtf8(name));
  v1::GetSessionResponse reply;
  absl::Status status = connection.Unary(&v1::OptimizerService::Stub::GetSession, question, &reply);
  if (!status.ok()) return status;
  SessionInfo info = ToSessionInfo(reply.session());
  if (const int port = reply.session().dashboard_port()) info.dashboard = connection.UrlOf(port);
  return info;
}

absl::StatusOr<Design> FetchDesign(Connection& connection, const SessionInfo& info,
                                   int64_t evaluation) {
  v1::GetDesignRequest question;
  question.set_name(info.name);
  question.set_evaluation(evaluation);
  Design design;
  absl::Status status = connection.Retry([&](std::unique_ptr<Call>& call) {
    const auto stream = call->stub().GetDesign(call->context(), question);
    v1::GetDesignResponse reply;
    const absl::Status received = ReadTransfer(*stream, reply, [&](const auto& head) {
      return wire::Decode(head.record(), SizesOf(info), &design);
    });
    return call->Finish<v1::GetDesignResponse>(*stream, received);
  });
  if (!status.ok()) return status;
  return design;
}

}  // namespace zetaopt::client
