#include "engine/state/memory_state.h"

namespace arbiter::state {

std::optional<std::string> MemoryState::get(std::string_view key) const {
  const auto* item = items_.find(key);
  return item != nullptr ? std::optional(item->second) : std::nullopt;
}

std::string_view MemoryState::peek(std::string_view key, std::string& /*spare*/) const {
  const auto* item = items_.find(key);
  if (item == nullptr) return {};
  if (item->second.empty()) throw DamagedRecord(key);
  return item->second;
}

std::vector<Item> MemoryState::scan(std::string_view from, std::string_view to,
                                    size_t limit) const {
  std::vector<Item> found;
  for (auto item = items().lower_bound(from);
       item != items().end() && item->first < to && found.size() < limit; ++item) {
    found.emplace_back(*item);
  }
  return found;
}

void MemoryState::apply(const Diff& diff) {
  for (const auto& [key, value] : diff) {
    if (value) {
      items_.find_or_add(key).first->second = *value;
    } else {
      items_.erase(key);
    }
  }
}

}  // namespace arbiter::state
