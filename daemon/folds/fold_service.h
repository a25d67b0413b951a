#pragma once

#include <atomic>
#include <optional>
#include <string>
#include <vector>

#include "daemon/folds/verdict_clerk.h"
#include "daemon/rounds/round_loop.h"

namespace arbiter::daemon {

/// Callers who wait for a fold to be run.
inline constexpr size_t kMaxFoldWaits = 256;

struct FoldStatus {
  ledger::FoldRecord fold;
  FoldProgress progress;
};

struct FoldState {
  uint64_t ledger_end = 0;
  std::string json;
};

/// Folds, off the admission path: one thread of low priority runs them, and another hands in this
/// arbiter's verdicts. Its methods are for any thread, and may wait for the disk.
class FoldService {
 public:
  /// All must outlive this, and `rounds` must have started.
  FoldService(storage::Database& database, const storage::History& history, RoundLoop& rounds,
              const crypto::SigningKey& key);

  /// Fails those who wait, saves how far the folds have come, and ends the threads.
  void stop();

  Result<std::vector<FoldStatus>> list() const;
  // These reply once, on this thread or the runner's.
  /// Without `end`, up to the last certified entry.
  void prove(const std::string& name, uint64_t start, std::optional<uint64_t> end,
             int64_t deadline_ms, Reply<ledger::FoldProof> reply);
  /// After entry `end`, or without it the last proved state.
  void state(const std::string& name, std::optional<uint64_t> end, int64_t deadline_ms,
             Reply<FoldState> reply);

 private:
  Result<FoldJob> job_for(const std::string& name, uint64_t start, std::optional<uint64_t> end,
                          int64_t deadline_ms) const;
  void run_for_caller(FoldJob job, Reply<FoldJob::Done> reply);
  Result<FoldState> last_proved_state(const std::string& name) const;

  // On the runner's thread.
  void add_job(FoldJob job);
  void run_folds();

  // On the clerk's thread.
  VerdictClerk::Ports clerk_ports();
  void send_acts(const std::vector<ledger::Request>& acts, const std::function<void(bool)>& done);
  void tick();
  void wake_runner_if_due(Now now);

  storage::Database& database_;
  const storage::History& history_;
  RoundLoop& rounds_;
  const crypto::SigningKey key_;
  /// Held to post a caller's job, so that none comes after the runner's last task.
  std::mutex callers_mutex_;
  std::atomic<bool> is_stopping_ = false;
  std::atomic<size_t> waits_ = 0;

  FoldRunner runner_;
  bool has_slice_posted_ = false;

  VerdictClerk clerk_;
  uint64_t followed_folds_ = 0;
  uint64_t seen_entries_ = 0;
  int64_t woke_runner_ms_ = kNever;
  std::string last_warning_;

  Worker runner_thread_{1};
  Worker clerk_thread_{1};
};

}  // namespace arbiter::daemon
