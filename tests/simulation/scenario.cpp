#include "tests/simulation/scenario.h"

#include <algorithm>

#include "engine/ledger/corpus.h"

namespace arbiter::simulation {
namespace {

constexpr size_t kMaxNodes = 8;

constexpr std::string_view kRules = R"(
  rule Add { guard: tool == "add" effects: state.add("total", by=serial) }
  rule Tick { guard: tool == "tick" effects: state.tick(caller, window=1000) }
  rule Settle { guard: tool == "settle" effects: finality.require("HARD") }
)";

const crypto::SigningKey& numbered_key(size_t number) {
  static const std::vector<crypto::SigningKey> keys = [] {
    std::vector<crypto::SigningKey> made;
    for (uint8_t i = 0; i < kMaxNodes + kCallers; ++i) made.emplace_back(crypto::Seed{{i}});
    return made;
  }();
  return keys.at(number);
}

ledger::Network found_network(size_t founders, bool has_signed_callers) {
  ledger::Genesis genesis;
  genesis.time_ms = kStartWallMs - 60'000;
  genesis.callers = has_signed_callers ? "signed" : "vouched";
  genesis.rules = kRules;
  for (const char* tool : {"add", "unknown"})
    genesis.corpus += ledger::corpus_line({.tool = tool, .event = {{"serial", 1}}}, std::nullopt);
  genesis.dispute_window_ms = 500;
  codec::Map scores;
  for (size_t node = 0; node < kMaxNodes; ++node) {
    if (node < founders) genesis.arbiters.push_back(arbiter_of(node));
    scores.set(arbiter_of(node).name, codec::Map{{"arbitration", kOpeningScore}});
  }
  genesis.state = {{"reputation", std::move(scores)}};
  return *ledger::Network::found(std::move(genesis));
}

/// Adds the observer, removes an arbiter, or both.
std::vector<ledger::Arbiter> draw_next_arbiters(const Scenario& scenario, Random& random) {
  std::vector<ledger::Arbiter> next = scenario.network.genesis.arbiters;
  const bool adds = scenario.nodes > next.size();
  if (!adds || random.percent(50)) next.erase(next.begin() + random.below(next.size()));
  if (adds) next.push_back(arbiter_of(scenario.nodes - 1));
  const size_t liars = std::count_if(next.begin(), next.end(), [&](const ledger::Arbiter& one) {
    return scenario.is_liar(one.public_key);
  });
  if (liars > tolerated_liars(next.size())) next.clear();
  return next;
}

}  // namespace

std::string rules_of(Variant variant) {
  if (variant == Variant::kSkewed)
    return R"(rule Add { guard: tool == "add" effects: state.add("total", by=serial + 1) })";
  std::string rules(kRules);
  if (variant == Variant::kOpen)
    rules += R"(rule Open { guard: tool == "unknown" effects: admit })";
  return rules;
}

const crypto::SigningKey& node_key(size_t node) {
  return numbered_key(node);
}

const crypto::SigningKey& caller_key(size_t caller) {
  return numbered_key(kMaxNodes + caller);
}

size_t node_of(const crypto::PublicKey& key) {
  size_t node = 0;
  while (node_key(node).public_key() != key) ++node;
  return node;
}

ledger::Arbiter arbiter_of(size_t node) {
  return {fmt::format("node{}", node), node_key(node).public_key()};
}

bool Scenario::is_liar(const crypto::PublicKey& key) const {
  return liars.contains(node_of(key));
}

Scenario Scenario::draw(World& world) {
  Random& random = world.random;
  const auto founders = random.one_of<size_t>({1, 2, 4, 4, 4, 4, 4, 4, 4, 7});
  Scenario scenario{found_network(founders, random.percent(40))};
  scenario.nodes = founders + (random.percent(35) ? 1 : 0);
  for (size_t left = tolerated_liars(founders); left > 0; --left) {
    if (random.percent(65)) scenario.liars.insert(random.below(founders));
  }
  scenario.has_embedded_log = founders == 1 && random.percent(40);
  if (!scenario.has_embedded_log && random.percent(scenario.nodes > founders ? 60 : 10))
    scenario.next_arbiters = draw_next_arbiters(scenario, random);
  scenario.faults_end_ms = random.between(2000, 7000);
  // A few runs are busy enough to meet the replica's bounds on rounds.
  scenario.mean_request_gap_ms = random.percent(1) ? 5 : random.one_of({60, 150, 150, 400});

  if (founders == 1) world.count("network of 1");
  if (founders == 2) world.count("network of 2");
  if (founders == 4) world.count("network of 4");
  if (founders == 7) world.count("network of 7");
  if (scenario.has_embedded_log) world.count("embedded log");
  if (scenario.has_signed_callers()) world.count("signed callers");
  if (scenario.nodes > founders) world.count("observer");
  world.trace("{} arbiters among {} nodes, {} callers, {} arbiters next; faults until {}", founders,
              scenario.nodes, scenario.network.genesis.callers, scenario.next_arbiters.size(),
              scenario.faults_end_ms);
  return scenario;
}

}  // namespace arbiter::simulation
