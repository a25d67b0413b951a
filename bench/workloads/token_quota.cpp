#include "bench/workloads/token_quota.h"

#include "bench/workloads/arbiter_api.h"

namespace arbiter::bench {
namespace {

constexpr int64_t kBudgetTokens = 10'000'000;
constexpr uint64_t kMaxTokensPerRequest = 4000;
constexpr size_t kAgentSampleInterval = 97;

void fill(v1::Request& request, size_t agent, int64_t tokens, Random& random) {
  request.set_caller(agent_name(agent));
  request.set_tool("complete");
  request.set_event_json(fmt::format(
      R"({{"model":"general-large","prompt_sha256":"{}","stream":true,"tokens":{},"trace":"{}"}})",
      random_hex(random, 64), tokens, random_hex(random, 32)));
}

/// The state holds what `agent` spent, and one token more than is left is denied.
Status audit_agent(const Server& arbiterd, size_t agent, int64_t spent, Random& random) {
  v1::QueryRequest query;
  query.set_expression(fmt::format(R"(state.get("spent", "{}"))", agent_name(agent)));
  ARBITER_ASSIGN(const auto stored, call<v1::QueryReply>(arbiterd, "Query", query));
  if (stored.value_json() != std::to_string(spent)) {
    return invalid("{} spent {}, but the state has '{}'", agent_name(agent), spent,
                   stored.value_json());
  }
  v1::AdmitRequest excess;
  fill(*excess.mutable_request(), agent, kBudgetTokens - spent + 1, random);
  ARBITER_ASSIGN(const auto decision, call<v1::Decision>(arbiterd, "Admit", excess));
  if (decision.outcome().admitted() || decision.outcome().rule() != "OverBudget") {
    return invalid("{} passed its budget, and got: {}", agent_name(agent),
                   decision.outcome().ShortDebugString());
  }
  return {};
}

}  // namespace

std::string TokenQuota::rules() {
  return fmt::format(R"(
rule Complete {{
  guard:
    tool == "complete"
    and event.tokens > 0
    and state.get("spent", caller) + event.tokens <= {}
  effects:
    state.add("spent", caller, by=event.tokens)
}}

rule OverBudget {{
  guard: tool == "complete"
  effects: deny "the token budget is spent"
}}
)",
                     kBudgetTokens);
}

Traffic TokenQuota::calls(RequestIds ids) {
  const auto next_message = [this, ids] {
    v1::AdmitRequest message;
    fill_next(*message.mutable_request(), ids);
    return message.SerializeAsString();
  };
  const auto check_reply = [this](const std::string& reply) -> Status {
    ARBITER_ASSIGN(const auto decision, parse<v1::Decision>(reply));
    return check(decision);
  };
  return {method("Admit"), next_message, check_reply};
}

Traffic TokenQuota::stream(int requests_per_message) {
  return admit_stream(
      requests_per_message, [this](v1::Request& request) { fill_next(request, RequestIds::kNone); },
      [this](const v1::Decision& decision) { return check(decision); });
}

void TokenQuota::fill_next(v1::Request& request, RequestIds ids) {
  const size_t agent = random_() % kAgentCount;
  const auto tokens = static_cast<int64_t>(1 + random_() % kMaxTokensPerRequest);
  fill(request, agent, tokens, random_);
  if (ids == RequestIds::kUnique) request.set_id(random_hex(random_, 32));
  spent_by_agent_[agent] += tokens;
  ++sent_;
}

Status TokenQuota::check(const v1::Decision& decision) {
  const v1::Outcome& outcome = decision.outcome();
  if (!outcome.admitted() || outcome.rule() != "Complete" || decision.repeated()) {
    return invalid("entry {} was wrongly decided: {}", decision.index(),
                   outcome.ShortDebugString());
  }
  return sample_receipt(decision, sampled_receipts_);
}

Status TokenQuota::audit(const Server& arbiterd) const {
  ARBITER_ASSIGN(const auto status,
                 call<v1::Status>(arbiterd, "GetStatus", v1::GetStatusRequest()));
  if (status.entries() != sent_) {
    return invalid("{} requests were sent, but the ledger has {}", sent_, status.entries());
  }
  Random random;
  for (size_t agent = 0; agent < kAgentCount; agent += kAgentSampleInterval) {
    ARBITER_TRY(audit_agent(arbiterd, agent, spent_by_agent_[agent], random));
  }
  return verify_receipts(arbiterd, sampled_receipts_);
}

}  // namespace arbiter::bench
