#include "bench/benchmarks.h"
#include "bench/harness/servers.h"
#include "bench/node_peer.h"
#include "bench/workloads/agents.h"
#include "bench/workloads/rulesets.h"
#include "engine/codec/json.h"
#include "engine/kappa/opening_state.h"
#include "engine/state/memory_state.h"
#include "host/files.h"

namespace arbiter::bench {
namespace {

constexpr int kGuardTrials = 7;
constexpr size_t kGuardActors = 100;
constexpr size_t kGuardCases = 1000;
/// Over all the cases, in a trial. Cedar is far slower than the others.
constexpr size_t kGuardPasses = 500;
constexpr size_t kCedarPasses = 3;
constexpr Target kGuardTarget{Target::Kind::kRatioAtLeast, 5};

/// Without its effects, for which the peers have nothing. bench/peers/guard.js has their guards.
constexpr std::string_view kAcceptCommitment = R"(
rule AcceptCommitment {
  guard:
    event.type == "COMMITMENT_REQUEST"
    and event.status == "PENDING"
    and stake.available(event.actor) >= event.amount
    and reputation.score(event.actor, "commissioning") >= 100
  effects: admit
}
)";

struct GuardCase {
  codec::Map event;
  bool holds = false;
};

struct Commitments {
  codec::Map state;  ///< As a genesis has it.
  std::vector<GuardCase> cases;
};

/// Most of the cases pass all four terms, and each term fails about one in twenty.
Commitments draw_commitments() {
  Random random;
  const auto rarely = [&] { return random() % 20 == 0; };
  std::vector<uint64_t> stakes;
  std::vector<uint64_t> scores;
  codec::Map stake;
  codec::Map reputation;
  for (size_t actor = 0; actor < kGuardActors; ++actor) {
    stakes.push_back(1000 + random() % 1000);
    scores.push_back(rarely() ? 99 : 100 + random() % 900);
    stake.set(agent_name(actor), stakes.back());
    reputation.set(agent_name(actor), codec::Map{{"commissioning", scores.back()}});
  }
  Commitments drawn{{{"stake", stake}, {"reputation", reputation}}};
  while (drawn.cases.size() < kGuardCases) {
    const size_t actor = random() % kGuardActors;
    const bool is_request = !rarely();
    const bool is_pending = !rarely();
    const uint64_t amount = rarely() ? stakes[actor] + 1 : 1 + random() % stakes[actor];
    drawn.cases.push_back(
        {{{"type", is_request ? "COMMITMENT_REQUEST" : "SETTLEMENT_REQUEST"},
          {"status", is_pending ? "PENDING" : "ACCEPTED"},
          {"actor", agent_name(actor)},
          {"amount", amount}},
         is_request && is_pending && amount <= stakes[actor] && scores[actor] >= 100});
  }
  return drawn;
}

std::string commitments_json(const Commitments& commitments) {
  codec::List cases;
  for (const GuardCase& each : commitments.cases) {
    cases.emplace_back(codec::Map{{"event", each.event}, {"holds", each.holds}});
  }
  return codec::to_json(codec::Map{{"state", commitments.state}, {"cases", cases}});
}

Result<Timing> time_guard(const kappa::Ruleset& ruleset, const Commitments& commitments) {
  const kappa::DecayRates decay;
  const kappa::Context context{.decay = decay};
  state::MemoryState stored;
  state::Overlay opening(stored);
  ARBITER_TRY(kappa::write_opening_state(commitments.state, context, opening));
  stored.apply(opening.take_diff());
  state::Overlay round(stored);

  const Clock::time_point start = Clock::now();
  for (size_t pass = 0; pass < kGuardPasses; ++pass) {
    for (const GuardCase& each : commitments.cases) {
      const kappa::Decision decision =
          ruleset.decide({"client", "commit", each.event}, context, round);
      if (decision.reason != (each.holds ? kappa::Reason::kNone : kappa::Reason::kNoRuleMatched)) {
        return invalid("{} was wrongly decided: reason '{}'", codec::to_json(each.event),
                       kappa::name_of(decision.reason));
      }
    }
  }
  return Timing{.seconds = seconds_since(start)};
}

Trials peer_guard(const std::string& engine, size_t passes, const std::filesystem::path& cases) {
  return node_trials("guard.js", {engine, cases, std::to_string(passes)}, cases.parent_path());
}

}  // namespace

Result<Report> measure_guard() {
  ARBITER_ASSIGN(const auto ruleset, load_ruleset(kAcceptCommitment));
  const Commitments commitments = draw_commitments();
  ARBITER_ASSIGN(const ScratchFolder folder, ScratchFolder::create_in(programs_folder()));
  const std::filesystem::path cases = folder.path() / "cases.json";
  ARBITER_TRY(host::create_file(cases, commitments_json(commitments), host::Access::kShared));

  Trials ours([&] { return time_guard(*ruleset, commitments); });
  Trials cel = peer_guard("cel", kGuardPasses, cases);
  Trials cedar = peer_guard("cedar", kCedarPasses, cases);
  ARBITER_TRY(Trials::interleave({&cel, &ours, &cedar}, kGuardTrials));
  const Measure rate = ours.per_second(kGuardPasses * kGuardCases);
  return Report{
      "kappa",
      "peer",
      {{"against cel-js", "/s", rate, cel.per_second(kGuardPasses * kGuardCases), kGuardTarget},
       {"against Cedar", "/s", rate, cedar.per_second(kCedarPasses * kGuardCases)}}};
}

}  // namespace arbiter::bench
