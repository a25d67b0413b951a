#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/folds/fold_run.h"
#include "storage/database.h"

/// The checkpoints of folds, each fold named by the entry that registered it. They are this
/// arbiter's own, and all of them can be made again from the ledger. Functions throw what
/// `storage::guarded` catches.
namespace arbiter::daemon {

/// Of one fold. They thin out towards the past.
inline constexpr size_t kMaxCheckpoints = 12;

/// A checkpoint is named by its count of entries.
struct CheckpointList {
  std::vector<uint64_t> kept;      ///< In the order in which they were written.
  std::optional<uint64_t> proved;  ///< That of the last proof, which is always kept.

  std::optional<uint64_t> last_within(uint64_t entries) const;
};

/// Empty if another engine made them.
CheckpointList list_checkpoints(const storage::Tables& tables, uint64_t fold);
/// One that is in the list.
folds::Checkpoint load_checkpoint(const storage::Tables& tables, uint64_t fold, uint64_t entries);
/// For one thread.
void save_checkpoint(storage::Database& database, uint64_t fold,
                     const folds::Checkpoint& checkpoint, bool is_proved);

}  // namespace arbiter::daemon
