#pragma once

#include <optional>
#include <string_view>

#include "engine/ledger/entry.h"
#include "engine/ledger/versions.h"

/// How the version of a round is found.
namespace arbiter::ledger {

struct RoundOpening {
  ActiveRules rules;  ///< For every request of the round.
  /// When the round is the first of its version: what its first entry says.
  std::optional<Request> announcement;
};

/// Begins a round. Of the proposals whose round or epoch has come, the scheduled one with the
/// lowest id activates, which makes all others stale; and one that is not scheduled expires. Fails
/// with kUnavailable if the round needs an engine version that this program lacks.
Result<RoundOpening> open_round(const Network& network, uint64_t round_id, int64_t time_ms,
                                state::Overlay& state);

/// The time from which a round would activate a proposal, or bring its round nearer.
std::optional<int64_t> activation_due_ms(const Genesis& genesis, const state::View& state);

}  // namespace arbiter::ledger
