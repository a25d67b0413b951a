#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

#include "daemon/folds/open_runs.h"
#include "engine/folds/proving.h"
#include "engine/ledger/fold_records.h"
#include "storage/round_log.h"

namespace arbiter::daemon {

/// Why a job has no result.
struct Setback {
  Error error;
  std::optional<folds::Failure> failure;  ///< If it is the fold's own.
};

/// A window to fold, which must be certified.
struct FoldJob {
  struct Done {
    ledger::FoldProof proof;  ///< Unsigned.
    std::string state_json;
  };

  ledger::FoldRecord fold;
  uint64_t start = 0;
  uint64_t end = 0;
  int64_t deadline_ms = INT64_MAX;
  /// Any thread may set it, once the result is of no use.
  std::shared_ptr<std::atomic<bool>> is_abandoned;
  /// Whether its end becomes the fold's last proved state. `last` is the end of the present one.
  std::function<bool(const ledger::FoldProof&, std::optional<uint64_t> last)> counts_as_proved;
  /// Called once, on the runner's thread.
  std::function<void(Result<Done, Setback>)> done;
};

/// How far this arbiter has run a fold.
struct FoldProgress {
  folds::Tally tally;
  std::string halted;  ///< Why it does not follow the ledger; empty if it does.
};

/// Runs folds in slices of time, so that each gets its share however heavy the others are. A fold
/// serves its jobs in turn, and without any it follows the ledger. For one thread, but for
/// `progress`.
class FoldRunner {
 public:
  using Clock = std::function<int64_t()>;

  /// `database` must outlive this, and hold the ledger from entry 0.
  FoldRunner(storage::Database& database, uint64_t hash_seed, Clock steady_ms);

  void follow(const ledger::FoldRecord& fold) { lane_of(fold); }
  void add(FoldJob job);
  /// Runs one slice over the first `certified` entries. False when there was nothing to do.
  bool work(uint64_t certified);
  /// Fails every job, and saves how far the folds have come.
  Status stop(const Error& cause);

  FoldProgress progress(uint64_t fold) const;

 private:
  struct Lane {
    ledger::FoldRecord fold;
    std::optional<ledger::Registration> registration;
    std::deque<FoldJob> jobs;
    std::optional<folds::WindowStart> start;  ///< Of the first job.
    FoldProgress progress;
    int64_t turn = 0;  ///< The lane with the lowest goes next.
    int64_t worked_ms = 0;
  };
  template <typename T>
  using Attempt = Result<T, folds::Failure>;

  Lane& lane_of(const ledger::FoldRecord& fold);
  void drop_dead_jobs(Lane& lane, int64_t now_ms);
  bool wants_turn(const Lane& lane, uint64_t certified, int64_t now_ms) const;
  Attempt<OpenRuns::Run*> advance(Lane& lane, uint64_t entries);
  Attempt<std::optional<FoldJob::Done>> run_slice(Lane& lane, uint64_t certified);
  void finish_job(Lane& lane, Result<FoldJob::Done, Setback> result);

  storage::Database& database_;
  /// Its own, so that it shares no lock or cache with those who answer callers.
  storage::RoundLog rounds_{database_};
  OpenRuns runs_;
  Clock steady_ms_;
  std::map<uint64_t, Lane> lanes_;
  int64_t turn_ = 0;

  mutable std::mutex mutex_;
  std::map<uint64_t, FoldProgress> shown_;
};

}  // namespace arbiter::daemon
