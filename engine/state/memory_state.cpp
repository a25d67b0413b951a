#include "engine/state/memory_state.h"

namespace arbiter::state {

std::optional<std::string> MemoryState::get(std::string_view key) const {
  const auto item = items_.find(key);
  return item != items_.end() ? std::optional(item->second) : std::nullopt;
}

std::vector<Item> MemoryState::scan(std::string_view from, std::string_view to,
                                    size_t limit) const {
  std::vector<Item> found;
  for (auto item = items_.lower_bound(from);
       item != items_.end() && item->first < to && found.size() < limit; ++item) {
    found.emplace_back(*item);
  }
  return found;
}

void MemoryState::apply(const Diff& diff) {
  for (const auto& [key, value] : diff) {
    if (value) {
      items_.insert_or_assign(key, *value);
    } else {
      items_.erase(key);
    }
  }
}

}  // namespace arbiter::state
