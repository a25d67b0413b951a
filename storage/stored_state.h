#pragma once

#include "engine/state/tree.h"
#include "storage/database.h"

namespace arbiter::storage {

/// The state and the pages of its tree, as of the last checkpoint.
class StoredState final : public state::View, public state::PageSource {
 public:
  /// `tables` must outlive this.
  explicit StoredState(const Tables& tables) : tables_(tables) {}

  std::optional<std::string> get(std::string_view key) const override {
    return tables_.get(Table::kState, key);
  }
  std::vector<state::Item> scan(std::string_view from, std::string_view to,
                                size_t limit) const override {
    return tables_.scan(Table::kState, from, to, limit);
  }
  std::optional<std::string> load_page(std::string_view page_id) const override {
    return tables_.get(Table::kTree, page_id);
  }

 private:
  const Tables& tables_;
};

}  // namespace arbiter::storage
