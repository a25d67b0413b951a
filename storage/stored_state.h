#pragma once

#include "engine/state/tree.h"
#include "storage/database.h"

namespace arbiter::storage {

/// The state as of the last checkpoint, with the changes since then on top, in memory. Reads may
/// run together, but not with a change.
class StoredState final : public state::View {
 public:
  /// `database` must outlive this.
  explicit StoredState(const Database& database) : database_(database) {}

  std::optional<std::string> get(std::string_view key) const override;
  std::vector<state::Item> scan(std::string_view from, std::string_view to,
                                size_t limit) const override;

  void apply(state::Diff diff);

  const state::Diff& unsaved() const { return unsaved_; }
  /// Once they are in the database.
  state::Diff forget_unsaved() { return std::exchange(unsaved_, {}); }

 private:
  const Database& database_;
  state::Diff unsaved_;
};

class StoredPages final : public state::PageSource {
 public:
  explicit StoredPages(const Database& database) : database_(database) {}

  std::optional<std::string> load_page(std::string_view page_id) const override {
    return database_.get(Table::kTree, page_id);
  }

 private:
  const Database& database_;
};

}  // namespace arbiter::storage
