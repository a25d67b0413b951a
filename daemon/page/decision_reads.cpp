#include <algorithm>

#include "daemon/page/fields.h"
#include "daemon/page/reads.h"
#include "engine/codec/json.h"
#include "engine/contracts/report.h"
#include "engine/ledger/entry.h"
#include "engine/ledger/versions.h"

namespace arbiter::daemon::page {
namespace {

// One read ends at whichever of these comes first.
constexpr size_t kMaxListedDecisions = 50;
constexpr size_t kMaxSearchedEntries = 2048;
constexpr size_t kMaxSearchedRounds = 128;
constexpr size_t kMaxSearchedBytes = size_t{1} << 20;

constexpr size_t kMaxListedDetailBytes = 200;

struct DecisionFilter {
  std::string outcome;
  std::string reason;
  // These three match a part of the name.
  std::string caller;
  std::string tool;
  std::string rule;

  static Result<DecisionFilter> of(const HttpRequest& request) {
    DecisionFilter filter{text_parameter(request, "outcome"), text_parameter(request, "reason"),
                          text_parameter(request, "caller"), text_parameter(request, "tool"),
                          text_parameter(request, "rule")};
    if (!filter.outcome.empty() && filter.outcome != "admitted" && filter.outcome != "denied")
      return invalid("outcome: expected admitted or denied");
    if (!kappa::parse_reason(filter.reason))
      return invalid("reason: {} is not one", diagnostics::quote(filter.reason));
    return filter;
  }

  bool passes(const ledger::Entry& entry) const {
    const auto has = [](const std::string& name, const std::string& part) {
      return name.find(part) != std::string::npos;
    };
    return (outcome.empty() || entry.outcome.admitted() == (outcome == "admitted")) &&
           (reason.empty() || name_of(entry.outcome.reason) == reason) &&
           has(entry.request.caller, caller) && has(entry.request.tool, tool) &&
           has(entry.outcome.rule, rule);
  }
};

codec::Map decision_of(const ledger::Entry& entry, codec::Map outcome) {
  outcome.set("index", entry.index);
  outcome.set("round_id", entry.round_id);
  outcome.set("time_ms", entry.time_ms);
  outcome.set("caller", entry.request.caller);
  outcome.set("tool", entry.request.tool);
  return outcome;
}

codec::Map row_of(const ledger::Entry& entry) {
  codec::Map row = decision_of(entry, verdict_of(entry.outcome));
  row.set("detail", shortened(entry.outcome.detail, kMaxListedDetailBytes));
  if (!entry.outcome.report.empty())
    row.set("contract_error", contracts::Report::decode(entry.outcome.report)->error);
  return row;
}

}  // namespace

/// Searches back from `before` towards `from`. The reply says how far it came.
Result<codec::Map> read_decisions(const Sources& sources, const HttpRequest& request) {
  const storage::History& history = sources.history;
  ARBITER_ASSIGN(const DecisionFilter filter, DecisionFilter::of(request));
  ARBITER_ASSIGN(const auto before, number_parameter(request, "before"));
  ARBITER_ASSIGN(const auto from, number_parameter(request, "from"));
  const uint64_t first = history.first().ledger_size;
  const uint64_t end =
      std::min(before.value_or(UINT64_MAX), history.progress()->certified.header.ledger_size);
  const uint64_t floor = std::max(from.value_or(0), first);

  codec::List rows;
  storage::RoundPtr round;
  size_t rounds = 0;
  size_t bytes = 0;
  uint64_t start = end;
  while (start > floor && end - start < kMaxSearchedEntries && rows.size() < kMaxListedDecisions &&
         bytes < kMaxSearchedBytes) {
    if (!round || !round->holds(start - 1)) {
      if (++rounds > kMaxSearchedRounds) break;
      ARBITER_ASSIGN(round, history.round_holding(start - 1));
    }
    const ledger::Entry entry = entry_at(*round, --start);
    bytes += round->entry(start).size();
    if (filter.passes(entry)) rows.emplace_back(row_of(entry));
  }
  return codec::Map{
      {"decisions", std::move(rows)}, {"start", start}, {"end", end}, {"first", first}};
}

Result<codec::Map> read_decision(const Sources& sources, const HttpRequest& request) {
  const storage::History& history = sources.history;
  ARBITER_ASSIGN(const auto index, number_parameter(request, "index"));
  if (!index) return invalid("index: it is required");
  ARBITER_ASSIGN(const storage::RoundPtr round, history.round_holding(*index));
  const ledger::Entry entry = entry_at(*round, *index);
  if (entry.round_id > history.progress()->certified_id())
    return error(ErrorCode::kNotFound, "entry {} is not certified yet", *index);

  codec::Map reply = decision_of(entry, outcome_of(entry.outcome));
  reply.set("id", entry.request.id);
  reply.set("event_json", codec::to_indented_json(entry.request.event));
  const storage::History::Pinned state(history);
  reply.set("version", ledger::version_of_round(state, entry.round_id).number);
  if (!entry.outcome.report.empty()) {
    const contracts::Report report = *contracts::Report::decode(entry.outcome.report);
    reply.set("contract_error", report.error);
    reply.set("report_json", codec::to_indented_json(report.to_map()));
  }
  return reply;
}

}  // namespace arbiter::daemon::page
