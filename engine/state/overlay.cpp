#include "engine/state/overlay.h"

#include "engine/diagnostics/invariant.h"

namespace arbiter::state {

std::optional<std::string> Overlay::get(std::string_view key) const {
  const auto change = changes_.find(key);
  return change != changes_.end() ? change->second : base_.get(key);
}

std::vector<Item> Overlay::scan(std::string_view from, std::string_view to, size_t limit) const {
  return scan_through(changes_, base_, from, to, limit);
}

void Overlay::put(std::string_view key, std::string value) {
  ARBITER_INVARIANT(!value.empty());
  write(key, std::move(value));
}

void Overlay::erase(std::string_view key) {
  write(key, std::nullopt);
}

void Overlay::write(std::string_view key, std::optional<std::string> value) {
  ARBITER_INVARIANT(!key.empty());
  auto change = changes_.lower_bound(key);
  const bool created = change == changes_.end() || change->first != key;
  if (created) change = changes_.emplace_hint(change, key, std::nullopt);
  undo_.push_back({change, created, std::exchange(change->second, std::move(value))});
}

void Overlay::rollback(Checkpoint checkpoint) {
  const auto kept = static_cast<size_t>(checkpoint);
  ARBITER_INVARIANT(kept <= undo_.size());
  for (; undo_.size() > kept; undo_.pop_back()) {
    Undo& undo = undo_.back();
    if (undo.created) {
      changes_.erase(undo.change);
    } else {
      undo.change->second = std::move(undo.previous);
    }
  }
}

Diff Overlay::take_diff() {
  undo_.clear();
  return std::exchange(changes_, {});
}

}  // namespace arbiter::state
