#pragma once

#include <array>
#include <map>

#include "engine/consensus/signing_mark.h"
#include "storage/database.h"
#include "tests/simulation/world.h"

namespace arbiter::simulation {

class MemoryTables final : public storage::Tables {
 public:
  std::optional<std::string> get(storage::Table table, std::string_view key) const override;
  std::vector<state::Item> scan(storage::Table table, std::string_view from, std::string_view to,
                                size_t limit) const override;
  std::optional<std::string> last_key(storage::Table table) const override;

  void apply(const storage::Writes& writes);

 private:
  using Rows = std::map<std::string, std::string, std::less<>>;
  const Rows& rows(storage::Table table) const { return tables_[static_cast<size_t>(table)]; }

  std::array<Rows, storage::kTableCount> tables_;
};

/// A data folder, and the signing mark that lives apart from it.
class FakeDisk final : public storage::Database {
 public:
  explicit FakeDisk(World& world) : world_(world) {}

  std::optional<std::string> get(storage::Table table, std::string_view key) const override {
    return cached_.get(table, key);
  }
  std::vector<state::Item> scan(storage::Table table, std::string_view from, std::string_view to,
                                size_t limit) const override {
    return cached_.scan(table, from, to, limit);
  }
  std::optional<std::string> last_key(storage::Table table) const override {
    return cached_.last_key(table);
  }
  void write(const storage::Writes& writes, storage::Sync sync) override;
  std::unique_ptr<const Tables> freeze() const override {
    return std::make_unique<MemoryTables>(cached_);
  }

  Status save_mark(const consensus::SigningMark& mark);
  const consensus::SigningMark& mark() const { return mark_; }
  /// What is sure to outlive a power cut.
  const MemoryTables& durable() const { return durable_; }

  /// The write after this many more, to the tables or the mark, fails; it may have landed.
  void fail_after(uint64_t writes) { writes_left_ = writes; }
  void stop_failing() { writes_left_.reset(); }
  bool has_failed() const { return has_failed_; }
  /// Keeps some first part of what was not synced.
  void cut_power();
  /// The mark stays.
  void replace_folder(const MemoryTables& tables);

 private:
  /// Whether this write lands. Sets `has_failed_` when its time has come.
  bool lands();

  World& world_;
  MemoryTables cached_;
  MemoryTables durable_;
  std::vector<storage::Writes> unsynced_;
  consensus::SigningMark mark_;
  std::optional<uint64_t> writes_left_;
  bool has_failed_ = false;
};

}  // namespace arbiter::simulation
