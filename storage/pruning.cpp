#include "storage/pruning.h"

#include "storage/rocks_files.h"

namespace arbiter::storage {

uint64_t last_round_of_age(const History& history, int64_t age_ms) {
  const ledger::Header latest = history.progress()->certified.header;
  uint64_t old_id = history.first().round_id;
  for (uint64_t young_id = latest.round_id; old_id + 1 < young_id;) {
    const uint64_t middle = old_id + (young_id - old_id) / 2;
    const bool is_old = latest.time_ms - history.rounds().header(middle).time_ms >= age_ms;
    (is_old ? old_id : young_id) = middle;
  }
  return old_id;
}

Status erase_rounds_before(Database& database, const ledger::Header& first,
                           std::atomic<bool>& stop) {
  // The first round stays whole, as a start may begin from it. The rounds' own table is last, so
  // that it shows whether anything is left to erase.
  for (const Table table : {Table::kEntries, Table::kBatches, Table::kVotes, Table::kRounds}) {
    if (stop) break;
    const uint64_t end = table == Table::kEntries ? first.ledger_size : first.round_id;
    ARBITER_TRY(erase_before(database, table, codec::to_big_endian(end), stop));
  }
  return {};
}

}  // namespace arbiter::storage
