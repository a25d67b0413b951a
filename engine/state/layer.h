#pragma once

#include <utility>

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
    const auto found = changes_.find(key);
    return found != changes_.end() ? found->second : base_.get(key);
  }

  std::vector<Item> scan(std::string_view from, std::string_view to, size_t limit) const override {
    return scan_through(changes_, base_, from, to, limit);
  }

  void apply(Diff diff) {
    if (changes_.empty()) return changes_.swap(diff);
    // What stays behind in `diff` are the keys that had changed before.
    changes_.merge(diff);
    for (auto& [key, value] : diff) changes_.find(key)->second = std::move(value);
  }

  const Diff& changes() const { return changes_; }
  Diff take_changes() { return std::exchange(changes_, {}); }

 private:
  const View& base_;
  Diff changes_;
};

}  // namespace arbiter::state
