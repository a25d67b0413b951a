#pragma once

#include "engine/kappa/ruleset.h"
#include "engine/ledger/request.h"

namespace arbiter::ledger {

/// Decides a caller's request as entry `index`. One that κ admits, but whose operation then fails,
/// is denied with `effect_invariant_violated` and changes nothing. `explanation` may be null.
kappa::Decision decide_request(const kappa::Ruleset& rules, const Request& request, uint64_t index,
                               const kappa::Context& context, state::Overlay& state,
                               kappa::Explanation* explanation = nullptr);

}  // namespace arbiter::ledger
