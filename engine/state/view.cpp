#include "engine/state/view.h"

#include "engine/codec/bytes.h"

namespace arbiter::state {

DamagedRecord::DamagedRecord(std::string_view key)
    : std::runtime_error("the value of the state key " + codec::to_hex(key) + " cannot be read") {}

std::string_view View::peek(std::string_view key, std::string& spare) const {
  std::optional<std::string> value = get(key);
  if (!value) return {};
  if (value->empty()) throw DamagedRecord(key);
  return spare = *std::move(value);
}

std::optional<uint64_t> read_counter(const View& state, std::string_view key) {
  const std::optional<std::string> bytes = state.get(key);
  if (bytes && bytes->size() != sizeof(uint64_t)) throw DamagedRecord(key);
  return bytes ? std::optional(codec::from_big_endian(*bytes)) : std::nullopt;
}

std::vector<Item> scan_through(const Diff& changes, const View& base, std::string_view from,
                               std::string_view to, size_t limit) {
  std::vector<Item> items;
  auto change = changes.lower_bound(from);
  const auto take_changes_below = [&](std::string_view bound) {
    for (; change != changes.end() && change->first < bound && items.size() < limit; ++change) {
      if (change->second) items.emplace_back(change->first, *change->second);
    }
  };

  // Erasures hide items of the base, so it may have to be asked more than once.
  for (std::string cursor(from); items.size() < limit;) {
    std::vector<Item> page = base.scan(cursor, to, limit);
    if (!page.empty()) cursor = page.back().first + '\0';
    for (Item& item : page) {
      take_changes_below(item.first);
      const bool changed = change != changes.end() && change->first == item.first;
      if (!changed && items.size() < limit) items.push_back(std::move(item));
    }
    if (page.size() < limit) break;
  }
  take_changes_below(to);
  return items;
}

}  // namespace arbiter::state
