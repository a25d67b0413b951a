#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/codec/short_bytes.h"

namespace arbiter::state {

struct KeyHash {
  [[gnu::always_inline]] uint64_t operator()(std::string_view key) const {
    return codec::hash_bytes(key);
  }
};

/// An ordered map, with a hash table that leads to its entries. Only the map is ever iterated. A
/// key that finds no slot near its own is left to the map, so keys made to collide cost little
/// more than they would without the table.
template <typename Value, typename Hash = KeyHash>
class IndexedMap {
 public:
  using Ordered = std::map<std::string, Value, std::less<>>;
  using Entry = typename Ordered::value_type;

  IndexedMap() = default;
  IndexedMap(const IndexedMap& other) : entries_(other.entries_) { rebuild(); }
  IndexedMap(IndexedMap&& other) noexcept { swap(other); }
  IndexedMap& operator=(IndexedMap other) noexcept {
    swap(other);
    return *this;
  }

  const Ordered& ordered() const { return entries_; }

  /// Null when absent. An entry stays where it is until it is erased.
  [[gnu::always_inline]] const Entry* find(std::string_view key) const {
    return entries_.empty() ? nullptr : find(key, hash_of(key));
  }

  /// The key's entry, and whether it is new.
  std::pair<Entry*, bool> find_or_add(std::string_view key) {
    const uint64_t hash = hash_of(key);
    if (Entry* entry = find_to_change(key, hash)) return {entry, false};
    Entry* entry = &*entries_.emplace_hint(entries_.lower_bound(key), key, Value());
    add({hash, entry});
    return {entry, true};
  }

  /// Adds or replaces.
  void merge(Ordered newer) {
    if (entries_.empty()) {
      entries_.swap(newer);
      return rebuild();
    }
    while (!newer.empty()) {
      auto node = newer.extract(newer.begin());
      const uint64_t hash = hash_of(node.key());
      if (Entry* entry = find_to_change(node.key(), hash)) {
        entry->second = std::move(node.mapped());
      } else {
        add({hash, &*entries_.insert(std::move(node)).position});
      }
    }
  }

  void erase(std::string_view key) {
    const auto entry = entries_.find(key);
    if (entry == entries_.end()) return;
    const uint64_t hash = hash_of(key);
    for (size_t probe = 0; probe < kMaxProbes; ++probe) {
      Slot& slot = slots_[place(hash + probe)];
      if (slot.entry != &*entry) continue;
      slot = {kErased, nullptr};
      break;
    }
    entries_.erase(entry);
  }

  /// Leaves this empty.
  Ordered take() { return std::move(std::exchange(*this, {}).entries_); }

 private:
  static constexpr size_t kMaxProbes = 32;
  // In place of a hash, whose top bit is always set.
  static constexpr uint64_t kFree = 0;
  static constexpr uint64_t kErased = 1;

  struct Slot {
    uint64_t hash = kFree;
    Entry* entry = nullptr;
  };

  [[gnu::always_inline]] static uint64_t hash_of(std::string_view key) {
    return Hash()(key) | uint64_t{1} << 63;
  }
  size_t place(uint64_t hash) const { return hash & (slots_.size() - 1); }

  void swap(IndexedMap& other) noexcept {
    entries_.swap(other.entries_);
    slots_.swap(other.slots_);
    std::swap(used_, other.used_);
  }

  [[gnu::always_inline]] const Entry* find(std::string_view key, uint64_t hash) const {
    for (size_t probe = 0; probe < kMaxProbes; ++probe) {
      const Slot& slot = slots_[place(hash + probe)];
      if (slot.hash == hash && codec::same_bytes(slot.entry->first, key)) return slot.entry;
      if (slot.hash == kFree) return nullptr;
    }
    return find_in_order(key);
  }

  [[gnu::noinline]] const Entry* find_in_order(std::string_view key) const {
    const auto entry = entries_.find(key);
    return entry != entries_.end() ? &*entry : nullptr;
  }

  Entry* find_to_change(std::string_view key, uint64_t hash) {
    return entries_.empty() ? nullptr : const_cast<Entry*>(find(key, hash));
  }

  /// Its entry is in the map already.
  void add(Slot added) {
    if (!slots_.empty()) occupy(added);
    if (2 * used_ >= slots_.size()) rebuild();
  }

  void occupy(Slot added) {
    for (size_t probe = 0; probe < kMaxProbes; ++probe) {
      Slot& slot = slots_[place(added.hash + probe)];
      if (slot.entry != nullptr) continue;
      used_ += slot.hash == kFree ? 1 : 0;
      slot = added;
      return;
    }
  }

  void rebuild() {
    const size_t size = std::bit_ceil(std::max(kMaxProbes, 3 * entries_.size()));
    std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(size));
    used_ = 0;
    std::erase_if(old, [](const Slot& slot) { return slot.entry == nullptr; });
    if (old.size() == entries_.size()) {
      for (const Slot& slot : old) occupy(slot);
    } else {
      for (Entry& entry : entries_) occupy({hash_of(entry.first), &entry});
    }
  }

  Ordered entries_;
  std::vector<Slot> slots_;  ///< A power of two long, if there is any entry.
  size_t used_ = 0;          ///< Slots that are not free. Under half of them.
};

}  // namespace arbiter::state
