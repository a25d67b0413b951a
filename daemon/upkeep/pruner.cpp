#include "daemon/upkeep/pruner.h"

#include <algorithm>
#include <future>

#include "daemon/log/log.h"
#include "engine/ledger/fold_records.h"
#include "storage/pruning.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kPassesPerRetention = 16;
constexpr int64_t kLeastRestMs = 250;
constexpr int64_t kLongestRestMs = 3'600'000;
/// For a reader that has just been told that a round is held.
constexpr int64_t kErasureDelayMs = 2000;

std::string retention_of_at_least(int64_t milliseconds) {
  const int64_t seconds = (milliseconds - 1) / 1000 + 1;
  return seconds % 86'400 == 0 ? fmt::format("{}d", seconds / 86'400) : fmt::format("{}s", seconds);
}

}  // namespace

Status check_retention(int64_t retention_ms, const ledger::Genesis& genesis) {
  for (const auto& [name, needed_ms] : {std::pair("request_id_ttl_ms", genesis.request_id_ttl_ms),
                                        {"dispute_window_ms", genesis.dispute_window_ms}}) {
    if (retention_ms >= needed_ms) continue;
    return invalid(
        "the retention is {} ms, but the genesis's `{}` is {}, and for so long a caller may still "
        "need its entry; keep at least \"{}\"",
        retention_ms, name, needed_ms, retention_of_at_least(needed_ms));
  }
  return {};
}

Pruner::Pruner(storage::Database& database, const storage::History& history, RoundLoop& rounds,
               int64_t retention_ms)
    : database_(database), history_(history), rounds_(rounds), retention_ms_(retention_ms) {
  thread_ = std::thread([this] {
    do {
      if (const Status pruned = storage::guarded([this] { return prune(); }); !pruned)
        log_error("cannot prune: " + pruned.error().message);
    } while (rest(std::clamp(retention_ms_ / kPassesPerRetention, kLeastRestMs, kLongestRestMs)));
  });
}

Pruner::~Pruner() {
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  stopped_.notify_all();
  thread_.join();
}

Status Pruner::prune() {
  const uint64_t old_id = storage::last_round_of_age(history_, retention_ms_);
  if (old_id > history_.first().round_id) {
    ARBITER_ASSIGN(const bool is_allowed, forget_before(old_id));
    if (!is_allowed && !std::exchange(has_warned_of_folds_, true))
      log_warning("nothing is pruned, as a fold is registered, and a fold needs every entry");
  }
  // An earlier run may have stopped in between.
  const ledger::Header first = history_.first();
  if (database_.scan(storage::Table::kRounds, "", codec::to_big_endian(first.round_id), 1).empty())
    return {};
  if (!rest(kErasureDelayMs)) return {};
  ARBITER_TRY(erase_rounds_before(database_, first, is_stopping_));
  if (!is_stopping_) {
    log_info(fmt::format("pruned up to round {}; the entries start at {}", first.round_id,
                         first.ledger_size));
  }
  return {};
}

Result<bool> Pruner::forget_before(uint64_t round_id) {
  std::promise<Result<bool>> done;
  // On the round thread, so that no fold is registered between the question and the deed.
  rounds_.with_replica([&](Replica& replica, Now) {
    done.set_value(storage::guarded([&]() -> Result<bool> {
      const bool has_folds = ledger::read_fold_counts(history_.read().state).folds > 0;
      if (has_folds && history_.first().ledger_size == 0) return false;
      replica.forget_before(round_id);
      return true;
    }));
  });
  return done.get_future().get();
}

bool Pruner::rest(int64_t duration_ms) {
  std::unique_lock lock(mutex_);
  return !stopped_.wait_for(lock, std::chrono::milliseconds(duration_ms),
                            [this] { return is_stopping_.load(); });
}

}  // namespace arbiter::daemon
