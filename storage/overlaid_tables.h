#pragma once

#include <array>

#include "storage/database.h"

namespace arbiter::storage {

/// Tables with writes on top, which stay in memory. No write may run beside a read.
class OverlaidTables final : public Database {
 public:
  explicit OverlaidTables(std::shared_ptr<const Tables> base) : base_(std::move(base)) {}

  std::optional<std::string> get(Table table, std::string_view key) const override;
  std::vector<state::Item> scan(Table table, std::string_view from, std::string_view to,
                                size_t limit) const override;
  /// Requires that no write has erased it.
  std::optional<std::string> last_key(Table table) const override;

  void write(const Writes& writes, Sync sync) override;
  std::unique_ptr<const Tables> freeze() const override {
    return std::make_unique<OverlaidTables>(*this);
  }

 private:
  const state::Diff& changes_of(Table table) const { return changes_[static_cast<size_t>(table)]; }

  std::shared_ptr<const Tables> base_;
  std::array<state::Diff, kTableCount> changes_;
};

}  // namespace arbiter::storage
