#pragma once

#include <utility>

#include "engine/state/indexed_map.h"
#include "engine/state/view.h"

namespace arbiter::state {

/// Whole diffs on top of a view. Reads may run together, but not with a change.
class Layer final : public View {
 public:
  /// `base` must outlive this.
  explicit Layer(const View& base) : base_(base) {}
  /// A copy is easily mistaken for a layer on top.
  Layer(const Layer&) = delete;

  std::optional<std::string> get(std::string_view key) const override {
    const auto* found = changes_.find(key);
    return found != nullptr ? found->second : base_.get(key);
  }

  std::vector<Item> scan(std::string_view from, std::string_view to, size_t limit) const override {
    return scan_through(changes(), base_, from, to, limit);
  }

  void apply(Diff diff) { changes_.merge(std::move(diff)); }

  const Diff& changes() const { return changes_.ordered(); }
  Diff take_changes() { return changes_.take(); }

 private:
  const View& base_;
  IndexedMap<std::optional<std::string>> changes_;
};

}  // namespace arbiter::state
