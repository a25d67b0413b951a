#pragma once

#include <optional>
#include <vector>

#include "engine/kappa/decision.h"
#include "engine/ledger/fold_records.h"

/// The end of a proof of fold.
namespace arbiter::ledger {

/// Whether a verified proof joins on to the results that its fold has settled, or that a quorum has
/// agreed on, and goes further than the settled ones.
bool extends_chain(const ProofRecord& proof, const state::View& state);

/// Settles the proof as entry `index`, and gives that entry's effect. If all its pieces have come
/// and no later result has overtaken it, `state.fold` now reads it.
codec::List settle(ProofRecord proof, uint64_t index, state::Overlay& state);

/// What the effect of a settling entry says, by name. Requires `proof.verdict`.
std::vector<codec::Map::Field> describe_settlement(const ProofRecord& proof);
/// The same from an act's outcome. Empty unless the act settled a proof.
std::vector<codec::Map::Field> settlement_in(const kappa::Decision& outcome);

}  // namespace arbiter::ledger
