#pragma once

#include <list>

#include "daemon/folds/checkpoint_store.h"

namespace arbiter::daemon {

inline constexpr size_t kMaxOpenRuns = 8;

/// The folds that have a VM, and their checkpoints. For one thread. Methods throw what
/// `storage::guarded` catches.
class OpenRuns {
 public:
  struct Run {
    uint64_t fold = 0;  ///< The entry that registered it.
    folds::FoldRun run;
    uint64_t saved_entries = 0;
    uint64_t saved_fuel = 0;
  };

  /// `database` must outlive this.
  OpenRuns(storage::Database& database, uint64_t hash_seed)
      : database_(database), hash_seed_(hash_seed) {}

  /// The run that is nearest to `entries` and not past it: one that is open, or one from a
  /// checkpoint, or one from `init`. It may close the one used longest ago, and is itself valid
  /// until the next call.
  Result<Run*, folds::Failure> nearest(uint64_t fold, const ledger::Registration& registration,
                                       uint64_t entries);
  bool has_room() const { return runs_.size() < kMaxOpenRuns; }
  bool has(uint64_t fold, uint64_t entries) const;

  /// Once the work since its last checkpoint is many times what a new one costs.
  void save_if_due(Run& open);
  /// `checkpoint` is of where the run is.
  void save(Run& open, const folds::Checkpoint& checkpoint, bool is_proved);
  void save_all();
  /// Without saving them.
  void close(uint64_t fold);

 private:
  void save_progress(Run& open);

  storage::Database& database_;
  uint64_t hash_seed_;
  std::list<Run> runs_;  ///< The one used last comes first.
};

}  // namespace arbiter::daemon
