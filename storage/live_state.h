#pragma once

#include "engine/state/layer.h"
#include "storage/change_journal.h"
#include "storage/value_cache.h"

namespace arbiter::storage {

/// The saved state with the changes since, and with the keys in use kept in memory. Reads may run
/// together, but not with a change.
class LiveState final : public state::View {
 public:
  /// `saved` must outlive this.
  LiveState(const state::View& saved, size_t cache_bytes) : saved_(saved), cache_(cache_bytes) {}

  std::optional<std::string> get(std::string_view key) const override;
  std::vector<state::Item> scan(std::string_view from, std::string_view to,
                                size_t limit) const override;
  /// Nothing if the disk would have to be asked, and empty for an absent key.
  std::optional<std::string> recall(std::string_view key) const { return cache_.find(key); }

  void apply(state::Diff diff);
  size_t unsaved_bytes() const { return open_.held_bytes() + ordered_bytes_; }
  /// Gives the changes so far, which stay as they are until `end_saving`. Others may be applied.
  const ChangeJournal& begin_saving();
  /// Once the saved state has them.
  void end_saving();

 private:
  const state::View& saved_;
  mutable ValueCache cache_;
  uint32_t generation_ = 1;  ///< That of `open_`.
  ChangeJournal saving_;
  ChangeJournal open_;
  // The same changes in key order, for the spaces that are scanned.
  state::Layer ordered_saving_{saved_};
  state::Layer ordered_open_{static_cast<const state::View&>(ordered_saving_)};
  size_t ordered_bytes_ = 0;
};

}  // namespace arbiter::storage
