#pragma once

#include <atomic>

#include "storage/history.h"

/// These throw what `guarded` catches.
namespace arbiter::storage {

/// The last certified round that is `age_ms` older than the latest, or else the history's first.
uint64_t last_round_of_age(const History& history, int64_t age_ms);

/// Erases the rounds before `first`, which must be forgotten, with all that is theirs.
Status erase_rounds_before(Database& database, const ledger::Header& first,
                           std::atomic<bool>& stop);

}  // namespace arbiter::storage
