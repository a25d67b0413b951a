#include "engine/ledger/network.h"

#include "engine/codec/text.h"
#include "engine/contracts/environment.h"
#include "engine/contracts/opening_state.h"
#include "engine/kappa/opening_state.h"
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

}  // namespace

Result<Network> Network::found(Genesis genesis) {
  ARBITER_TRY(codec::check_unicode_version());
  genesis.rules = codec::to_nfc(genesis.rules);
  kappa::Ruleset::Loaded loaded = kappa::Ruleset::load(genesis.rules);
  if (!loaded.ruleset) {
    return invalid("its rules do not load:\n{}",
                   diagnostics::render(loaded.diagnostics, "rules", genesis.rules));
  }
  const ForkId fork_id = genesis.fork_id();
  ARBITER_TRY(make_opening_state(genesis));
  consensus::ArbiterSet arbiters = genesis.arbiter_set();
  auto environment = std::make_shared<contracts::Environment>(
      genesis.gas, contracts::Accounts(genesis.caller_names));
  return Network{std::move(genesis), fork_id, std::move(arbiters), std::move(loaded.ruleset),
                 std::move(environment)};
}

state::Diff Network::opening_state() const {
  return *make_opening_state(genesis);
}

}  // namespace arbiter::ledger
