#include "storage/overlaid_tables.h"

namespace arbiter::storage {
namespace {

class TableView final : public state::View {
 public:
  TableView(const Tables& tables, Table table) : tables_(tables), table_(table) {}

  std::optional<std::string> get(std::string_view key) const override {
    return tables_.get(table_, key);
  }
  std::vector<state::Item> scan(std::string_view from, std::string_view to,
                                size_t limit) const override {
    return tables_.scan(table_, from, to, limit);
  }

 private:
  const Tables& tables_;
  Table table_;
};

}  // namespace

std::optional<std::string> OverlaidTables::get(Table table, std::string_view key) const {
  const auto changed = changes_of(table).find(key);
  return changed != changes_of(table).end() ? changed->second : base_->get(table, key);
}

std::vector<state::Item> OverlaidTables::scan(Table table, std::string_view from,
                                              std::string_view to, size_t limit) const {
  return state::scan_through(changes_of(table), TableView(*base_, table), from, to, limit);
}

std::optional<std::string> OverlaidTables::last_key(Table table) const {
  std::optional<std::string> last = base_->last_key(table);
  for (const auto& [key, value] : changes_of(table)) {
    if (value && (!last || key > *last)) last = key;
  }
  ARBITER_INVARIANT(!last || get(table, *last));
  return last;
}

void OverlaidTables::write(const Writes& writes, Sync) {
  for (const Write& one : writes) changes_[static_cast<size_t>(one.table)][one.key] = one.value;
}

}  // namespace arbiter::storage
