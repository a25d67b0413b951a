#pragma once

#include <atomic>
#include <vector>

#include "daemon/rounds/round_loop.h"

namespace arbiter::daemon {

/// Hands in this arbiter's own acts, in order, and waits for their round to be certified, or for
/// `is_stopping`. Gives the first refusal.
Status send_acts(RoundLoop& rounds, const std::vector<ledger::Request>& acts,
                 const std::atomic<bool>& is_stopping);

}  // namespace arbiter::daemon
