#pragma once

#include <memory>

#include "engine/kappa/ruleset.h"
#include "engine/ledger/genesis.h"
#include "engine/state/view.h"

namespace arbiter::contracts {
struct Environment;
}  // namespace arbiter::contracts

namespace arbiter::ledger {

class RulesetShelf;

/// A genesis made ready to run. Immutable, so threads may share it.
struct Network {
  Genesis genesis;
  ForkId fork_id;
  consensus::ArbiterSet arbiters;
  std::shared_ptr<const kappa::Ruleset> ruleset;  ///< The genesis's: see `active_rules`.
  std::shared_ptr<const contracts::Environment> environment;
  std::shared_ptr<const RulesetShelf> shelf;
  /// Lowered before the network is shared, this program acts as one that has no later engine.
  int max_engine_version = kappa::kNewestEngineVersion;
  bool trusts_draws = false;  ///< Only offline, where there is no ledger to hold a draw to.
  NetworkId network_id;
  std::shared_ptr<const Network> parent;  ///< Null unless it is a fork.

  /// Fails when the rules or the corpus do not load, or the opening state is wrong.
  static Result<Network> found(Genesis genesis);

  NetworkIds ids() const { return {fork_id, network_id}; }
  /// This network or the ancestor that a round of its history belongs to.
  const Network& at_round(uint64_t round_id) const;

  /// The state of round 0. For a fork, see `open_fork`.
  state::Diff opening_state() const;
};

}  // namespace arbiter::ledger
