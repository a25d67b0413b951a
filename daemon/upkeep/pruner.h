#pragma once

#include <condition_variable>
#include <thread>

#include "daemon/rounds/round_loop.h"

namespace arbiter::daemon {

/// Fails for a retention so short that a retry, or a wait for finality, could outlast its entry.
Status check_retention(int64_t retention_ms, const ledger::Genesis& genesis);

/// Drops the rounds that have passed the retention, on a thread of its own.
class Pruner {
 public:
  /// All must outlive this, and `rounds` must run until it is destroyed.
  Pruner(storage::Database& database, const storage::History& history, RoundLoop& rounds,
         int64_t retention_ms);
  Pruner(const Pruner&) = delete;
  ~Pruner();

 private:
  Status prune();
  /// False when the folds need the rounds.
  Result<bool> forget_before(uint64_t round_id);
  /// False when it is to stop.
  bool rest(int64_t duration_ms);

  storage::Database& database_;
  const storage::History& history_;
  RoundLoop& rounds_;
  const int64_t retention_ms_;
  bool has_warned_of_folds_ = false;
  std::atomic<bool> is_stopping_ = false;
  std::mutex mutex_;
  std::condition_variable stopped_;
  std::thread thread_;
};

}  // namespace arbiter::daemon
