#pragma once

#include "engine/ledger/certified_batch.h"
#include "engine/ledger/fork.h"
#include "engine/ledger/network.h"

/// How a fork's genesis and its first state follow from its parent's.
namespace arbiter::ledger {

/// The parent's settings, with the fields of `changes` in their place. It is not yet a fork.
Result<Genesis> with_changes(Genesis parent, const codec::Map& changes);

/// A fork with the parent's settings, and the rules, corpus, mode and engine that are active in
/// `state`, but for `changes`. `state` is that after
/// `fork.round`, and `fork.rule_version` is worked out.
Result<Network> found_fork(Fork fork, const state::View& state, const codec::Map& changes);

/// What the opening round changes in the state after `parent`: the arbiters and the version are the
/// fork's, and nothing that the parent's arbiters had approved stands. Fails unless `parent` is the
/// round that the fork leaves from.
Result<state::Diff> open_fork(const Network& fork, const Header& parent, const state::View& state);

/// That a ledger's opening round is the one that was worked out.
Status check_opening(const Header& opening, const CertifiedBatch& claimed);

}  // namespace arbiter::ledger
