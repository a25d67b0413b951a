#include "engine/state/overlay.h"

#include "engine/diagnostics/invariant.h"

namespace arbiter::state {

std::optional<std::string> Overlay::get(std::string_view key) const {
  const auto* change = changes_.find(key);
  return change != nullptr ? change->second : base_.get(key);
}

[[gnu::noinline]] std::string_view Overlay::peek_through(std::string_view key,
                                                         std::string& spare) const {
  const auto* change = changes_.find(key);
  if (change == nullptr) return base_.peek(key, spare);
  return change->second ? *change->second : std::string_view();
}

std::vector<Item> Overlay::scan(std::string_view from, std::string_view to, size_t limit) const {
  return scan_through(diff(), base_, from, to, limit);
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
  const auto [change, created] = changes_.find_or_add(key);
  undo_.push_back({change, created, std::exchange(change->second, std::move(value))});
}

void Overlay::rollback(Checkpoint checkpoint) {
  const auto kept = static_cast<size_t>(checkpoint);
  ARBITER_INVARIANT(kept <= undo_.size());
  for (; undo_.size() > kept; undo_.pop_back()) {
    Undo& undo = undo_.back();
    if (undo.created) {
      changes_.erase(undo.change->first);
    } else {
      undo.change->second = std::move(undo.previous);
    }
  }
}

Diff Overlay::take_diff() {
  undo_.clear();
  return changes_.take();
}

}  // namespace arbiter::state
