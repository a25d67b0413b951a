#pragma once

#include "engine/ledger/network.h"
#include "engine/ledger/request.h"

namespace arbiter::contracts {
class Runtime;
}  // namespace arbiter::contracts

namespace arbiter::ledger {

/// All that can be known with no state of a request about folds or contracts. Passes any other.
Status check_operation(const Request& request);

/// Decides a caller's request as entry `index`. One that κ admits, but whose operation is malformed
/// or whose fold refuses it, is denied with `effect_invariant_violated` and changes nothing. What
/// becomes of one about contracts is in the outcome's `report`, and leaves κ's verdict as it is.
/// `runtime` must be on `state`. `explanation` may be null.
kappa::Decision decide_request(const kappa::Ruleset& rules, const Request& request, uint64_t index,
                               const kappa::Context& context, state::Overlay& state,
                               contracts::Runtime& runtime,
                               kappa::Explanation* explanation = nullptr);

/// The same as the first request of a round under the active rules, of which nothing is kept.
kappa::Decision try_request(const Network& network, const Request& request, uint64_t index,
                            int64_t now_ms, const state::View& state,
                            kappa::Explanation* explanation = nullptr);

}  // namespace arbiter::ledger
