#include "daemon/folds/fold_runner.h"

#include <algorithm>

#include "daemon/folds/fold_reads.h"
#include "engine/diagnostics/diagnostic.h"
#include "storage/guarded.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kSliceMs = 20;
/// A slice lasts this many times as long as it took to get its VM, at least.
constexpr int64_t kSlicePerOpening = 4;
/// A fold with a job gets this many times the share of one without.
constexpr int64_t kJobPriority = 4;
// A fold takes another's VM, only to follow the ledger, once it is this far or this long behind.
constexpr uint64_t kEntriesWorthOpening = 4096;
constexpr int64_t kLongestRestMs = 60'000;

Setback setback_of(const ledger::FoldRecord& fold, const folds::Failure& failure) {
  const bool lacks_memory = failure.cause == folds::Failure::Cause::kMemory;
  return {error(lacks_memory ? ErrorCode::kExhausted : ErrorCode::kInvalid, "the fold {} {}: {}",
                diagnostics::quote(fold.name), lacks_memory ? "cannot go on" : "does not start",
                diagnostics::quote(failure.message)),
          failure};
}

}  // namespace

FoldRunner::FoldRunner(storage::Database& database, uint64_t hash_seed, Clock steady_ms)
    : database_(database), runs_(database, hash_seed), steady_ms_(std::move(steady_ms)) {}

FoldRunner::Lane& FoldRunner::lane_of(const ledger::FoldRecord& fold) {
  return lanes_.try_emplace(fold.index, Lane{fold}).first->second;
}

void FoldRunner::add(FoldJob job) {
  Lane& lane = lane_of(job.fold);
  lane.jobs.push_back(std::move(job));
}

FoldProgress FoldRunner::progress(uint64_t fold) const {
  const std::lock_guard lock(mutex_);
  const auto found = shown_.find(fold);
  return found != shown_.end() ? found->second : FoldProgress();
}

void FoldRunner::drop_dead_jobs(Lane& lane, int64_t now_ms) {
  for (auto job = lane.jobs.begin(); job != lane.jobs.end();) {
    if (job->deadline_ms > now_ms && !(job->is_abandoned && *job->is_abandoned)) {
      ++job;
      continue;
    }
    if (job == lane.jobs.begin()) lane.start.reset();
    job->done(Setback{error(ErrorCode::kTimedOut,
                            "the time ran out; the fold has taken {} entries and goes on, so ask "
                            "again later",
                            lane.progress.tally.entries)});
    job = lane.jobs.erase(job);
  }
}

bool FoldRunner::wants_turn(const Lane& lane, uint64_t certified, int64_t now_ms) const {
  if (!lane.jobs.empty()) return true;
  const uint64_t entries = lane.progress.tally.entries;
  if (!lane.progress.halted.empty() || entries >= certified) return false;
  return !lane.registration || runs_.has_room() || runs_.has(lane.fold.index, entries) ||
         certified - entries >= kEntriesWorthOpening || now_ms - lane.worked_ms >= kLongestRestMs;
}

bool FoldRunner::work(uint64_t certified) {
  const int64_t began_ms = steady_ms_();
  Lane* next = nullptr;
  for (auto& [fold, lane] : lanes_) {
    drop_dead_jobs(lane, began_ms);
    if (!wants_turn(lane, certified, began_ms)) continue;
    // A lane that rested has not saved up turns.
    lane.turn = std::max(lane.turn, turn_);
    if (next == nullptr || lane.turn < next->turn) next = &lane;
  }
  if (next == nullptr) return false;

  Lane& lane = *next;
  turn_ = lane.turn;
  const bool has_job = !lane.jobs.empty();
  using Slice = Attempt<std::optional<FoldJob::Done>>;
  Result<Slice> slice = storage::guarded([&] { return Result<Slice>(run_slice(lane, certified)); });
  std::optional<Setback> setback;
  if (!slice || !*slice) {
    setback = slice ? setback_of(lane.fold, slice->error()) : Setback{slice.error()};
    runs_.close(lane.fold.index);
  }
  lane.progress.halted = setback ? setback->error.message : "";
  {
    const std::lock_guard lock(mutex_);
    shown_[lane.fold.index] = lane.progress;
  }
  if (has_job && setback)
    finish_job(lane, *std::move(setback));
  else if (has_job && **slice)
    finish_job(lane, std::move(***slice));

  lane.worked_ms = steady_ms_();
  lane.turn += (1 + lane.worked_ms - began_ms) * (has_job ? 1 : kJobPriority);
  return true;
}

FoldRunner::Attempt<OpenRuns::Run*> FoldRunner::advance(Lane& lane, uint64_t entries) {
  const int64_t began_ms = steady_ms_();
  if (!lane.registration) lane.registration = load_registration(rounds_, lane.fold);
  ARBITER_ASSIGN(OpenRuns::Run* const open,
                 runs_.nearest(lane.fold.index, *lane.registration, entries));
  const int64_t opened_ms = steady_ms_();
  const int64_t end_ms = opened_ms + std::max(kSliceMs, kSlicePerOpening * (opened_ms - began_ms));

  const folds::Tally& tally = open->run.tally();
  for (storage::RoundPtr round; tally.entries < entries;) {
    if (!round || !round->holds(tally.entries)) round = rounds_.round_holding(tally.entries);
    if (std::optional<folds::Failure> failure = open->run.step(*round)) return *std::move(failure);
    if (steady_ms_() >= end_ms) break;
  }
  if (tally.entries > lane.progress.tally.entries) lane.progress.tally = tally;
  runs_.save_if_due(*open);
  return open;
}

FoldRunner::Attempt<std::optional<FoldJob::Done>> FoldRunner::run_slice(Lane& lane,
                                                                        uint64_t certified) {
  const std::optional<FoldJob::Done> unfinished;
  if (lane.jobs.empty()) {
    ARBITER_TRY(advance(lane, certified));
    return unfinished;
  }
  const FoldJob& job = lane.jobs.front();
  const uint64_t entries = lane.start ? job.end + 1 : job.start;
  ARBITER_ASSIGN(OpenRuns::Run* const open, advance(lane, entries));
  if (open->run.tally().entries < entries) return unfinished;
  ARBITER_ASSIGN(folds::Checkpoint reached, open->run.checkpoint());
  if (!lane.start) {
    lane.start = folds::WindowStart::of(reached);
    return unfinished;
  }

  folds::Folded folded{*lane.start, std::move(reached)};
  const auto window = folds::WindowEnd::of(*rounds_.round_holding(job.end), job.end);
  ledger::FoldProof proof = make_proof(*lane.registration, window, folded);
  std::optional<uint64_t> last = list_checkpoints(database_, lane.fold.index).proved;
  if (last) --*last;
  runs_.save(*open, folded.end, job.counts_as_proved && job.counts_as_proved(proof, last));
  return std::optional(FoldJob::Done{std::move(proof), std::move(folded.end.state_json)});
}

void FoldRunner::finish_job(Lane& lane, Result<FoldJob::Done, Setback> result) {
  const FoldJob job = std::move(lane.jobs.front());
  lane.jobs.pop_front();
  lane.start.reset();
  job.done(std::move(result));
}

Status FoldRunner::stop(const Error& cause) {
  for (auto& [fold, lane] : lanes_) {
    while (!lane.jobs.empty()) finish_job(lane, Setback{cause});
  }
  return storage::guarded([&] {
    runs_.save_all();
    return Status();
  });
}

}  // namespace arbiter::daemon
