#include "daemon/replica/rewound_tables.h"

#include "storage/meta.h"

namespace arbiter::daemon {
namespace {

using storage::Table;

class TableView final : public state::View {
 public:
  TableView(const storage::Tables& tables, Table table) : tables_(tables), table_(table) {}

  std::optional<std::string> get(std::string_view key) const override {
    return tables_.get(table_, key);
  }
  std::vector<state::Item> scan(std::string_view from, std::string_view to,
                                size_t limit) const override {
    return tables_.scan(table_, from, to, limit);
  }

 private:
  const storage::Tables& tables_;
  Table table_;
};

class RewoundTables final : public storage::Tables {
 public:
  RewoundTables(std::shared_ptr<const Tables> frozen, uint64_t round_id, state::Diff undo)
      : frozen_(std::move(frozen)) {
    changes_[static_cast<size_t>(Table::kState)] = std::move(undo);
    storage::Writes writes;
    storage::write_saved_round_id(round_id, writes);
    for (const storage::Write& write : writes)
      changes_[static_cast<size_t>(write.table)][write.key] = write.value;
  }

  std::optional<std::string> get(Table table, std::string_view key) const override {
    const auto changed = changes_of(table).find(key);
    return changed != changes_of(table).end() ? changed->second : frozen_->get(table, key);
  }
  std::vector<state::Item> scan(Table table, std::string_view from, std::string_view to,
                                size_t limit) const override {
    return state::scan_through(changes_of(table), TableView(*frozen_, table), from, to, limit);
  }
  std::optional<std::string> last_key(Table table) const override {
    ARBITER_INVARIANT(table != Table::kState);
    return frozen_->last_key(table);
  }

 private:
  const state::Diff& changes_of(Table table) const { return changes_[static_cast<size_t>(table)]; }

  std::shared_ptr<const Tables> frozen_;
  std::array<state::Diff, storage::kTableCount> changes_;
};

}  // namespace

std::optional<state::Diff> undo_rounds(const storage::RoundLog& rounds, uint64_t head_id,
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

std::shared_ptr<const storage::Tables> rewind_tables(std::shared_ptr<const storage::Tables> frozen,
                                                     uint64_t round_id, state::Diff undo) {
  return std::make_shared<RewoundTables>(std::move(frozen), round_id, std::move(undo));
}

}  // namespace arbiter::daemon
