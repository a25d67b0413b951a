#include "bench/benchmarks.h"
#include "bench/harness/trials.h"
#include "bench/workloads/agents.h"
#include "bench/workloads/rulesets.h"
#include "engine/state/memory_state.h"

namespace arbiter::bench {
namespace {

constexpr int kRuleTrials = 15;
constexpr size_t kManyRules = 10'000;
constexpr size_t kDecisionsPerTrial = 20'000;
constexpr size_t kDecisionsPerRound = 256;
constexpr Target kCostTarget{Target::Kind::kRatioAtMost, 1.5};

std::string rule_name(size_t rule) {
  return fmt::format("Quota{:04}", rule);
}

std::string tool_name(size_t rule) {
  return fmt::format("tool_{:04}", rule);
}

/// The rules share an agent's key, so that the state is the same however many there are.
std::string quota_rule(size_t rule) {
  return fmt::format(R"(
rule {} {{
  guard:
    tool == "{}"
    and event.tokens > 0
    and state.get("spent", caller) + event.tokens <= {}
  effects:
    state.add("spent", caller, by=event.tokens)
}}
)",
                     rule_name(rule), tool_name(rule), 1'000'000 + rule);
}

Result<std::shared_ptr<const kappa::Ruleset>> load_rules(size_t count) {
  std::string source;
  for (size_t rule = 0; rule < count; ++rule) source += quota_rule(rule);
  return load_ruleset(source);
}

struct Request {
  std::string caller;
  std::string tool;
  std::string expected_rule;
};

std::vector<Request> spread_requests(size_t rule_count) {
  Random random;
  std::vector<Request> requests;
  while (requests.size() < kDecisionsPerTrial) {
    const size_t rule = random() % rule_count;
    requests.push_back({agent_name(random() % kAgentCount), tool_name(rule), rule_name(rule)});
  }
  return requests;
}

/// Each round's changes are dropped: the cost of a large state would hide that of finding a rule.
Result<Timing> time_decisions(const kappa::Ruleset& ruleset) {
  const std::vector<Request> requests = spread_requests(ruleset.rule_count());
  const codec::Map event{{"tokens", 250}};
  const kappa::DecayRates decay;
  const kappa::Context context{.decay = decay};
  const state::MemoryState empty;
  state::Overlay round(empty);

  size_t decided = 0;
  const Clock::time_point start = Clock::now();
  for (const Request& request : requests) {
    const kappa::Decision decision =
        ruleset.decide({request.caller, request.tool, event}, context, round);
    if (!decision.admitted() || decision.rule != request.expected_rule) {
      return invalid("{} was wrongly decided: rule '{}', reason '{}'", request.tool, decision.rule,
                     kappa::name_of(decision.reason));
    }
    if (++decided % kDecisionsPerRound == 0) round.take_diff();
  }
  return Timing{.seconds = seconds_since(start)};
}

Measure nanoseconds_each(const Trials& trials) {
  return trials.seconds() * (1e9 / kDecisionsPerTrial);
}

}  // namespace

Result<Report> measure_rules() {
  ARBITER_ASSIGN(const auto many_rules, load_rules(kManyRules));
  ARBITER_ASSIGN(const auto one_rule, load_rules(1));
  Trials many([&] { return time_decisions(*many_rules); });
  Trials one([&] { return time_decisions(*one_rule); });
  ARBITER_TRY(Trials::interleave({&many, &one}, kRuleTrials));
  return Report{fmt::format("{} rules", kManyRules),
                "1 rule",
                {{"a decision", "ns", nanoseconds_each(many), nanoseconds_each(one), kCostTarget}}};
}

}  // namespace arbiter::bench
