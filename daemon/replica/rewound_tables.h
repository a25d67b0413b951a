#pragma once

#include <memory>

#include "storage/history.h"

namespace arbiter::daemon {

/// What takes the state after `head_id` back to that after `round_id`. Nothing when the changes of
/// some round between them are not kept.
std::optional<state::Diff> undo_rounds(const storage::RoundLog& rounds, uint64_t head_id,
                                       uint64_t round_id);

/// `frozen` with the saved state of an earlier round, for a snapshot: the tree is not taken back.
std::shared_ptr<const storage::Tables> rewind_tables(std::shared_ptr<const storage::Tables> frozen,
                                                     uint64_t round_id, state::Diff undo);

}  // namespace arbiter::daemon
