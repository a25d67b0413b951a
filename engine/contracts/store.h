#pragma once

#include <utility>

#include "engine/contracts/gas.h"
#include "engine/contracts/read_cache.h"
#include "engine/diagnostics/invariant.h"
#include "engine/state/overlay.h"

namespace arbiter::contracts {

/// The state with a meter on it. It only counts: its user collects what is owed after each step of
/// bounded size.
class Store final : public state::View {
 public:
  /// `state` must outlive this.
  explicit Store(state::Overlay& state) : state_(state), reads_(state) {}
  Store(const Store&) = delete;

  std::optional<std::string> get(std::string_view key) const override {
    std::optional<std::string> value = reads_.get(key);
    owed_ += kReadGas + kGasPerReadByte * (key.size() + (value ? value->size() : 0));
    return value;
  }

  /// A scan walks over erased keys, of which each arbiter holds another number, so it has no price.
  /// What must be listed is in a KeySet.
  std::vector<state::Item> scan(std::string_view, std::string_view, size_t) const override {
    ARBITER_INVARIANT(false);
    return {};
  }

  /// True when the key is new.
  bool put(std::string_view key, std::string value) {
    const std::optional<std::string>& old = reads_.get(key);
    const size_t before = old ? key.size() + old->size() : 0;
    const size_t after = key.size() + value.size();
    owed_ += kWriteGas + kGasPerReadByte * before + kGasPerWrittenByte * after;
    if (after > before) owed_ += kGasPerKeptByte * (after - before);
    state_.put(key, std::move(value));
    return before == 0;
  }

  void erase(std::string_view key) {
    owed_ += kWriteGas + kGasPerWrittenByte * key.size();
    state_.erase(key);
  }

  void owe(uint64_t gas) { owed_ += gas; }
  uint64_t owed() const { return owed_; }
  uint64_t take_owed() { return std::exchange(owed_, 0); }

 private:
  state::Overlay& state_;
  mutable ReadCache reads_;
  mutable uint64_t owed_ = 0;
};

}  // namespace arbiter::contracts
