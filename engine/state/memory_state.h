#pragma once

#include <map>
#include <string>

#include "engine/state/indexed_map.h"
#include "engine/state/view.h"

namespace arbiter::state {

/// A whole state in memory, for offline runs.
class MemoryState final : public View {
 public:
  std::optional<std::string> get(std::string_view key) const override;
  std::string_view peek(std::string_view key, std::string& spare) const override;
  std::vector<Item> scan(std::string_view from, std::string_view to, size_t limit) const override;

  void apply(const Diff& diff);

  const std::map<std::string, std::string, std::less<>>& items() const { return items_.ordered(); }

 private:
  IndexedMap<std::string> items_;
};

}  // namespace arbiter::state
