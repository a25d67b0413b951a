#pragma once

#include <functional>
#include <vector>

#include "engine/state/overlay.h"

namespace arbiter::contracts {

/// Reads through an overlay, and remembers some of what lies under it, which cannot change. The
/// calls of a round read the same few records, and each read could go to the disk.
class ReadCache {
 public:
  /// `state` must outlive this.
  explicit ReadCache(const state::Overlay& state) : state_(state) {}

  /// Valid until the next read or write.
  const std::optional<std::string>& get(std::string_view key) {
    if (const auto changed = state_.diff().find(key); changed != state_.diff().end())
      return changed->second;
    slots_.resize(kSlots);
    Slot& slot = slots_[std::hash<std::string_view>()(key) % kSlots];
    if (slot.key != key) {
      slot.value = state_.get(key);
      slot.key = key;
    }
    return slot.value;
  }

 private:
  static constexpr size_t kSlots = 128;

  struct Slot {
    std::string key;
    std::optional<std::string> value;
  };

  const state::Overlay& state_;
  std::vector<Slot> slots_;
};

}  // namespace arbiter::contracts
