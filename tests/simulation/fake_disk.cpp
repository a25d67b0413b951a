#include "tests/simulation/fake_disk.h"

namespace arbiter::simulation {

using storage::Table;

std::optional<std::string> MemoryTables::get(Table table, std::string_view key) const {
  const auto found = rows(table).find(key);
  return found == rows(table).end() ? std::nullopt : std::optional(found->second);
}

std::vector<state::Item> MemoryTables::scan(Table table, std::string_view from, std::string_view to,
                                            size_t limit) const {
  std::vector<state::Item> items;
  for (auto row = rows(table).lower_bound(from);
       row != rows(table).end() && row->first < to && items.size() < limit; ++row) {
    items.emplace_back(*row);
  }
  return items;
}

std::optional<std::string> MemoryTables::last_key(Table table) const {
  return rows(table).empty() ? std::nullopt : std::optional(rows(table).rbegin()->first);
}

void MemoryTables::apply(const storage::Writes& writes) {
  for (const storage::Write& write : writes) {
    Rows& table = tables_[static_cast<size_t>(write.table)];
    if (write.value) {
      table[write.key] = *write.value;
    } else {
      table.erase(write.key);
    }
  }
}

bool FakeDisk::lands() {
  if (has_failed_) return false;
  if (!writes_left_ || (*writes_left_)-- > 0) return true;
  writes_left_.reset();
  has_failed_ = true;
  const bool landed = world_.random.percent(50);
  if (landed) world_.count("crash after a write");
  if (!landed) world_.count("crash before a write");
  return landed;
}

void FakeDisk::write(const storage::Writes& writes, storage::Sync sync) {
  if (lands()) {
    for (const storage::Write& one : writes) world_.absorb(one.value.value_or(one.key));
    cached_.apply(writes);
    unsynced_.push_back(writes);
    if (sync == storage::Sync::kNow) {
      for (const storage::Writes& earlier : std::exchange(unsynced_, {})) durable_.apply(earlier);
    }
  }
  if (has_failed_) throw storage::Failure({ErrorCode::kIo, "the disk has failed"});
}

Status FakeDisk::save_mark(const consensus::SigningMark& mark) {
  if (lands()) mark_ = mark;
  if (!has_failed_) return {};
  world_.count("crash at the mark");
  return Error{ErrorCode::kIo, "the disk has failed"};
}

void FakeDisk::cut_power() {
  has_failed_ = false;
  const size_t kept = world_.random.below(unsynced_.size() + 1);
  for (size_t i = 0; i < kept; ++i) durable_.apply(unsynced_[i]);
  if (kept < unsynced_.size()) {
    world_.count("unsynced write lost");
    cached_ = durable_;
  }
  unsynced_.clear();
}

void FakeDisk::replace_folder(const MemoryTables& tables) {
  cached_ = durable_ = tables;
  unsynced_.clear();
}

}  // namespace arbiter::simulation
