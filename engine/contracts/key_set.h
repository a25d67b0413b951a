#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "engine/contracts/store.h"

namespace arbiter::contracts {

/// A sorted set of byte strings, kept in the state as a B+ tree. It is walked with point reads
/// alone, so a walk has an exact price and can be proved. An empty set takes no space.
class KeySet {
 public:
  static constexpr size_t kMaxKeysPerPage = 24;

  /// No other state key may start with `prefix`.
  explicit KeySet(std::string prefix) : prefix_(std::move(prefix)) {}

  // These are true when the set has changed.
  bool insert(std::string_view key, Store& store) const;
  bool erase(std::string_view key, Store& store) const;

  uint64_t size(const state::View& state) const;
  std::optional<std::string> first(const state::View& state) const;
  /// In byte order, until `visit` gives false. With `after`, it starts at the next greater key.
  void walk(const state::View& state, const std::function<bool(std::string&)>& visit,
            std::optional<std::string_view> after = {}) const;

 private:
  std::string prefix_;
};

}  // namespace arbiter::contracts
