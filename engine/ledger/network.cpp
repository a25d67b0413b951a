#include "engine/ledger/network.h"

#include "engine/codec/text.h"
#include "engine/contracts/environment.h"
#include "engine/contracts/opening_state.h"
#include "engine/kappa/opening_state.h"
#include "engine/ledger/corpus.h"
#include "engine/ledger/fork.h"
#include "engine/ledger/ruleset_shelf.h"
#include "engine/ledger/versions.h"
#include "engine/state/memory_state.h"

namespace arbiter::ledger {
namespace {

Result<state::Diff> make_opening_state(const Genesis& genesis) {
  const state::MemoryState nothing;
  state::Overlay state(nothing);
  ARBITER_TRY(
      kappa::write_opening_state(genesis.state, genesis.context_at(genesis.time_ms), state));
  ARBITER_TRY(contracts::write_opening_state(genesis.contracts,
                                             contracts::Accounts(genesis.caller_names), state));
  // So the tree is never empty, from which ICS-23 could prove no absence.
  write_roster({0, genesis.arbiters}, state);
  return state.take_diff();
}

Result<std::shared_ptr<const Network>> found_parent(const Fork& fork, const RuleVersion& rules) {
  if (rules != fork.rule_version) {
    return invalid("fork.rule_version_hash: that of its rules is {}", rules.hex());
  }
  Result<Network> parent = Network::found(*fork.parent);
  if (!parent) return parent.error().at("its parent");
  return std::make_shared<const Network>(*std::move(parent));
}

}  // namespace

Result<Network> Network::found(Genesis genesis) {
  ARBITER_TRY(codec::check_unicode_version());
  genesis.rules = codec::to_nfc(genesis.rules);
  genesis.corpus = codec::to_nfc(genesis.corpus);
  if (genesis.engine_version > kappa::kNewestEngineVersion) {
    return invalid("engine_version: this program supports versions up to {}, and not {}",
                   kappa::kNewestEngineVersion, genesis.engine_version);
  }
  ARBITER_TRY(read_corpus(genesis.corpus));
  kappa::Ruleset::Loaded loaded = kappa::Ruleset::load(genesis.rules, genesis.engine_version);
  if (!loaded.ruleset) {
    return invalid("its rules do not load:\n{}",
                   diagnostics::render(loaded.diagnostics, "rules", genesis.rules));
  }
  std::shared_ptr<const Network> parent;
  if (genesis.fork) {
    ARBITER_ASSIGN(parent, found_parent(*genesis.fork, loaded.ruleset->version()));
  }
  const NetworkIds ids = genesis.ids();
  ARBITER_TRY(make_opening_state(genesis));
  consensus::ArbiterSet arbiters = genesis.arbiter_set();
  auto environment = std::make_shared<contracts::Environment>(
      genesis.gas, contracts::Accounts(genesis.caller_names));
  auto shelf = std::make_shared<RulesetShelf>(genesis.engine_version, loaded.ruleset);
  return Network{.genesis = std::move(genesis),
                 .fork_id = ids.fork_id,
                 .arbiters = std::move(arbiters),
                 .ruleset = std::move(loaded.ruleset),
                 .environment = std::move(environment),
                 .shelf = std::move(shelf),
                 .network_id = ids.network_id,
                 .parent = std::move(parent)};
}

const Network& Network::at_round(uint64_t round_id) const {
  const Network* network = this;
  while (round_id < network->genesis.opening_round_id()) network = network->parent.get();
  return *network;
}

state::Diff Network::opening_state() const {
  const state::MemoryState nothing;
  state::Overlay version(nothing);
  write_founding_version(*this, 0, version);
  state::Diff opening = *make_opening_state(genesis);
  opening.merge(version.take_diff());
  return opening;
}

}  // namespace arbiter::ledger
