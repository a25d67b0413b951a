#include "daemon/folds/open_runs.h"

#include <algorithm>

namespace arbiter::daemon {
namespace {

// Work is reckoned in fuel.
constexpr uint64_t kWorkToReadEntry = 500;
constexpr uint64_t kWorkPerCheckpoint = 10'000'000;
constexpr uint64_t kWorkPerSavedByte = 32;

uint64_t entries_of(const OpenRuns::Run& open) {
  return open.run.tally().entries;
}

}  // namespace

Result<OpenRuns::Run*, folds::Failure> OpenRuns::nearest(uint64_t fold,
                                                         const ledger::Registration& registration,
                                                         uint64_t entries) {
  auto best = runs_.end();
  for (auto open = runs_.begin(); open != runs_.end(); ++open) {
    if (open->fold != fold || entries_of(*open) > entries) continue;
    if (best == runs_.end() || entries_of(*open) > entries_of(*best)) best = open;
  }
  const std::optional<uint64_t> saved = list_checkpoints(database_, fold).last_within(entries);
  if (best != runs_.end() && entries_of(*best) >= saved.value_or(0)) {
    runs_.splice(runs_.begin(), runs_, best);
    return &runs_.front();
  }

  // Before a run is closed, as its checkpoint could take this one's place.
  std::optional<folds::Checkpoint> from;
  if (saved) from = load_checkpoint(database_, fold, *saved);
  if (best != runs_.end()) runs_.erase(best);
  if (!has_room()) {
    save_progress(runs_.back());
    runs_.pop_back();
  }
  ARBITER_ASSIGN(folds::FoldRun run,
                 folds::FoldRun::open(registration, hash_seed_, from ? &*from : nullptr));
  runs_.push_front({fold, std::move(run), saved.value_or(0)});
  return &runs_.front();
}

bool OpenRuns::has(uint64_t fold, uint64_t entries) const {
  return std::any_of(runs_.begin(), runs_.end(), [&](const Run& open) {
    return open.fold == fold && entries_of(open) == entries;
  });
}

void OpenRuns::save_if_due(Run& open) {
  const uint64_t work = kWorkToReadEntry * (entries_of(open) - open.saved_entries) +
                        open.run.fuel_used() - open.saved_fuel;
  if (work >= kWorkPerCheckpoint + kWorkPerSavedByte * open.run.state_bytes()) save_progress(open);
}

void OpenRuns::save(Run& open, const folds::Checkpoint& checkpoint, bool is_proved) {
  save_checkpoint(database_, open.fold, checkpoint, is_proved);
  open.saved_entries = entries_of(open);
  open.saved_fuel = open.run.fuel_used();
}

void OpenRuns::save_progress(Run& open) {
  if (entries_of(open) == open.saved_entries) return;
  // With no memory for it, the work is done again from an older one.
  if (const auto checkpoint = open.run.checkpoint()) save(open, *checkpoint, false);
}

void OpenRuns::save_all() {
  for (Run& open : runs_) save_progress(open);
}

void OpenRuns::close(uint64_t fold) {
  runs_.remove_if([&](const Run& open) { return open.fold == fold; });
}

}  // namespace arbiter::daemon
