#pragma once

#include <memory>

#include "storage/history.h"

namespace arbiter::storage {

/// What takes the state after `head_id` back to that after `round_id`. Nothing when the changes of
/// some round between them are not kept.
std::optional<state::Diff> undo_rounds(const RoundLog& rounds, uint64_t head_id, uint64_t round_id);

/// `frozen` with the saved state of an earlier round, for a snapshot: the tree is not taken back.
std::shared_ptr<const Tables> rewind_tables(std::shared_ptr<const Tables> frozen, uint64_t round_id,
                                            state::Diff undo);

/// Takes a database back to its last certified round. Only for a copy that a fork leaves from,
/// as the rounds that go may have been signed. No chain may have it open.
Status drop_uncertified_rounds(Database& database);

}  // namespace arbiter::storage
