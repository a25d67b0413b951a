#include "storage/stored_state.h"

namespace arbiter::storage {
namespace {

class SavedState final : public state::View {
 public:
  explicit SavedState(const Database& database) : database_(database) {}

  std::optional<std::string> get(std::string_view key) const override {
    return database_.get(Table::kState, key);
  }
  std::vector<state::Item> scan(std::string_view from, std::string_view to,
                                size_t limit) const override {
    return database_.scan(Table::kState, from, to, limit);
  }

 private:
  const Database& database_;
};

}  // namespace

std::optional<std::string> StoredState::get(std::string_view key) const {
  const auto found = unsaved_.find(key);
  return found != unsaved_.end() ? found->second : SavedState(database_).get(key);
}

std::vector<state::Item> StoredState::scan(std::string_view from, std::string_view to,
                                           size_t limit) const {
  return state::scan_through(unsaved_, SavedState(database_), from, to, limit);
}

void StoredState::apply(state::Diff diff) {
  // What stays behind in `diff` are the keys that had changed before.
  unsaved_.merge(diff);
  for (auto& [key, value] : diff) unsaved_.find(key)->second = std::move(value);
}

}  // namespace arbiter::storage
