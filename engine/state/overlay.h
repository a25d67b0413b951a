#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/state/indexed_map.h"
#include "engine/state/view.h"

namespace arbiter::state {

/// Changes on top of a view, which can be undone back to a checkpoint. Not thread-safe.
class Overlay final : public View {
 public:
  enum class Checkpoint : size_t {};

  /// `base` must outlive the overlay and not change under it.
  explicit Overlay(const View& base) : base_(base) {}
  /// A copy is easily mistaken for an overlay on top.
  Overlay(const Overlay&) = delete;

  std::optional<std::string> get(std::string_view key) const override;
  std::string_view peek(std::string_view key, std::string& spare) const override {
    return diff().empty() ? base_.peek(key, spare) : peek_through(key, spare);
  }
  std::vector<Item> scan(std::string_view from, std::string_view to, size_t limit) const override;

  /// Neither `key` nor `value` may be empty.
  void put(std::string_view key, std::string value);
  void erase(std::string_view key);

  /// Checkpoints nest, and cost nothing to abandon.
  Checkpoint checkpoint() const { return Checkpoint{undo_.size()}; }
  void rollback(Checkpoint checkpoint);

  const Diff& diff() const { return changes_.ordered(); }
  /// Leaves the overlay empty.
  Diff take_diff();

 private:
  struct Undo {
    Diff::value_type* change = nullptr;
    bool created = false;
    std::optional<std::string> previous;
  };

  std::string_view peek_through(std::string_view key, std::string& spare) const;
  void write(std::string_view key, std::optional<std::string> value);

  const View& base_;
  IndexedMap<std::optional<std::string>> changes_;
  std::vector<Undo> undo_;
};

}  // namespace arbiter::state
