#pragma once

#include <cstdint>

#include "engine/state/overlay.h"

namespace arbiter::ledger {

/// Ends a round by erasing timed keys that are due. One round erases about 1,024 keys and two more
/// for each that it wrote: so a backlog always shrinks, and no round stalls on it.
void sweep_timed_keys(state::Overlay& state, int64_t parent_time_ms, int64_t now_ms);

}  // namespace arbiter::ledger
