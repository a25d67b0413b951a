#pragma once

#include <memory>

#include "engine/kappa/ruleset.h"
#include "engine/ledger/genesis.h"
#include "engine/state/view.h"

namespace arbiter::contracts {
struct Environment;
}  // namespace arbiter::contracts

namespace arbiter::ledger {

/// A genesis made ready to run. Immutable, so threads may share it.
struct Network {
  Genesis genesis;
  ForkId fork_id;
  consensus::ArbiterSet arbiters;
  std::shared_ptr<const kappa::Ruleset> ruleset;
  std::shared_ptr<const contracts::Environment> environment;

  /// Fails when the rules do not load or the opening state is wrong.
  static Result<Network> found(Genesis genesis);

  /// The state of round 0.
  state::Diff opening_state() const;
};

}  // namespace arbiter::ledger
