#include "storage/rewound_tables.h"

#include "storage/meta.h"
#include "storage/overlaid_tables.h"

namespace arbiter::storage {

std::optional<state::Diff> undo_rounds(const RoundLog& rounds, uint64_t head_id,
                                       uint64_t round_id) {
  state::Diff undo;
  for (uint64_t id = head_id; id > round_id; --id) {
    std::optional<std::vector<ledger::Change>> changes = rounds.changes(id);
    if (!changes) return std::nullopt;
    for (ledger::Change& change : *changes) {
      undo[change.key] =
          change.before.empty() ? std::nullopt : std::optional(std::move(change.before));
    }
  }
  return undo;
}

std::shared_ptr<const Tables> rewind_tables(std::shared_ptr<const Tables> frozen, uint64_t round_id,
                                            state::Diff undo) {
  Writes writes;
  add_writes(Table::kState, std::move(undo), writes);
  write_saved_round_id(round_id, writes);
  auto rewound = std::make_shared<OverlaidTables>(std::move(frozen));
  rewound->write(writes, Sync::kLater);
  return rewound;
}

Status drop_uncertified_rounds(Database& database) {
  const RoundLog rounds(database);
  const ledger::Header certified = rounds.header(rounds.last_certified_id().value_or(0));
  Writes writes;
  if (const uint64_t saved_id = read_saved_round_id(database); saved_id > certified.round_id) {
    std::optional<state::Diff> undo = undo_rounds(rounds, saved_id, certified.round_id);
    if (!undo) return invalid("its rounds after {} cannot be undone", certified.round_id);
    const StoredState saved(database);
    state::Tree tree(saved);
    tree.apply(*undo);
    add_writes(Table::kState, *std::move(undo), writes);
    add_writes(Table::kTree, tree.take_changed_pages(), writes);
    write_saved_round_id(certified.round_id, writes);
  }
  for (uint64_t id = rounds.last_round_id().value_or(0); id > certified.round_id; --id) {
    for (const Table table : {Table::kRounds, Table::kBatches, Table::kChanges})
      writes.push_back({table, codec::to_big_endian(id), std::nullopt});
    if (const uint64_t size = rounds.header(id).ledger_size; size > certified.ledger_size)
      writes.push_back({Table::kEntries, codec::to_big_endian(size), std::nullopt});
  }
  database.write(writes, Sync::kNow);
  return {};
}

}  // namespace arbiter::storage
