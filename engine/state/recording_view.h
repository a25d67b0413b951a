#pragma once

#include "engine/state/view.h"

namespace arbiter::state {

/// Notes each key that is read through it, with its value or its absence.
class RecordingView final : public View {
 public:
  /// `base` must outlive this.
  explicit RecordingView(const View& base) : base_(base) {}
  RecordingView(const RecordingView&) = delete;

  std::optional<std::string> get(std::string_view key) const override {
    return reads_[std::string(key)] = base_.get(key);
  }

  std::vector<Item> scan(std::string_view from, std::string_view to, size_t limit) const override {
    std::vector<Item> items = base_.scan(from, to, limit);
    for (const auto& [key, value] : items) reads_[key] = value;
    return items;
  }

  const Diff& reads() const { return reads_; }

 private:
  const View& base_;
  mutable Diff reads_;
};

}  // namespace arbiter::state
