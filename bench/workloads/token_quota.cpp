#include "bench/workloads/token_quota.h"

#include "bench/workloads/arbiter_api.h"
#include "bench/workloads/caller_keys.h"

namespace arbiter::bench {
namespace {

constexpr int64_t kBudgetTokens = 10'000'000;
constexpr uint64_t kMaxTokensPerRequest = 4000;
constexpr size_t kAuditedAgents = 103;

int64_t random_tokens(Random& random) {
  return static_cast<int64_t>(1 + random() % kMaxTokensPerRequest);
}

template <typename Message>
std::string carrying(const v1::Envelope& envelope) {
  Message message;
  *message.mutable_envelope() = envelope;
  return message.SerializeAsString();
}

void fill(v1::Request& request, size_t agent, int64_t tokens, Random& random) {
  request.set_caller(agent_name(agent));
  request.set_tool("complete");
  request.set_event_json(completion_event(tokens, random));
}

/// The state holds what `agent` spent, and one token more than is left is denied.
Status audit_agent(const Server& arbiterd, size_t agent, int64_t spent, CallerKeys* keys,
                   Random& random) {
  ARBITER_TRY(expect_stored(arbiterd, "spent", agent_name(agent), spent));
  v1::AdmitRequest excess;
  fill(*excess.mutable_request(), agent, kBudgetTokens - spent + 1, random);
  if (keys != nullptr) {
    ARBITER_ASSIGN(*excess.mutable_envelope(), keys->seal(agent, excess.request()));
    excess.clear_request();
  }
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

Traffic TokenQuota::stream(int requests_per_message, Agents order) {
  return admit_stream(
      requests_per_message,
      [this, order](v1::Request& request) { fill_next(request, RequestIds::kNone, order); },
      [this](const v1::Decision& decision) { return check(decision); });
}

Traffic TokenQuota::checks() {
  const auto next_message = [this] {
    v1::CheckRequest message;
    const size_t agent = random_() % spent_by_agent_.size();
    fill(*message.mutable_request(), agent, random_tokens(random_), random_);
    return message.SerializeAsString();
  };
  const auto check_reply = [](const std::string& bytes) -> Status {
    ARBITER_ASSIGN(const auto reply, parse<v1::CheckReply>(bytes));
    if (reply.outcome().admitted() && reply.outcome().rule() == "Complete") return {};
    return invalid("a dry run was wrongly decided: {}", reply.ShortDebugString());
  };
  return {method("Check"), next_message, check_reply};
}

Result<Traffic> TokenQuota::signed_one_by_one(size_t count, Transport transport) {
  ARBITER_INVARIANT(keys_ != nullptr);
  const bool is_stream = transport == Transport::kStream;
  std::vector<std::string> messages;
  while (messages.size() < count) {
    v1::Request request;
    const size_t agent = fill_next(request, RequestIds::kNone);
    ARBITER_ASSIGN(const v1::Envelope envelope, keys_->seal(agent, request));
    messages.push_back(is_stream ? carrying<v1::AdmitStreamRequest>(envelope)
                                 : carrying<v1::AdmitRequest>(envelope));
  }
  Traffic traffic = is_stream ? stream(1) : calls(RequestIds::kNone);
  traffic.next_message = [messages = std::move(messages), next = size_t{0}]() mutable {
    return std::move(messages.at(next++));
  };
  return traffic;
}

size_t TokenQuota::fill_next(v1::Request& request, RequestIds ids, Agents order) {
  const size_t agent = (order == Agents::kInTurn ? sent_ : random_()) % spent_by_agent_.size();
  const int64_t tokens = random_tokens(random_);
  fill(request, agent, tokens, random_);
  if (ids == RequestIds::kUnique) request.set_id(random_hex(random_, 32));
  spent_by_agent_[agent] += tokens;
  ++sent_;
  return agent;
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
  ARBITER_TRY(expect_entries(arbiterd, sent_));
  Random random;
  const size_t agents = spent_by_agent_.size();
  for (size_t agent = 0; agent < agents; agent += agents / kAuditedAgents) {
    ARBITER_TRY(audit_agent(arbiterd, agent, spent_by_agent_[agent], keys_, random));
  }
  return verify_receipts(arbiterd, sampled_receipts_);
}

}  // namespace arbiter::bench
