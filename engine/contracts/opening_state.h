#pragma once

#include "engine/contracts/accounts.h"
#include "engine/state/overlay.h"

namespace arbiter::contracts {

/// Writes what contracts find in a new network. Every part is optional:
///
///     {"roles":    {"Admin": {"owner": "alice", "holders": ["alice", "bob"]}},
///      "domains":  {"wonderland": "alice"},
///      "assets":   {"rose#wonderland": {"owner": "alice", "decimals": 2,
///                                       "balances": {"bob": "12.50"}}},
///      "accounts": ["alice"]}
///
/// An error names the field by its path, which starts with `contracts`, and leaves `state` half
/// written.
Status write_opening_state(const codec::Value& opening, const Accounts& accounts,
                           state::Overlay& state);

}  // namespace arbiter::contracts
