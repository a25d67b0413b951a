#pragma once

#include <optional>
#include <string_view>

#include "engine/contracts/job.h"

namespace arbiter::contracts {

/// The contracts during one round: it carries out requests, fires triggers, and keeps both within
/// the round's gas. In a round with no contract's request and no trigger, it reads one key.
class Runtime {
 public:
  /// Both must outlive it.
  Runtime(const Environment& environment, state::Overlay& state, int64_t now_ms);
  Runtime(const Runtime&) = delete;

  /// Whether the round has a whole call's gas left. So what a call does never depends on how full
  /// its round is.
  bool has_room() const;
  /// For a request that κ has admitted as entry `index`. What it reports is final.
  Report carry_out(Operation operation, std::string_view caller, uint64_t index);

  bool may_have_triggers() const { return agenda_.may_be_active(); }
  bool listens(Filter filter) { return agenda_.listens(filter); }
  /// `event` must be flat. Changes raise their own events.
  void raise(Filter filter, codec::Map event) { agenda_.raise(filter, {std::move(event)}); }

  /// Fires the next trigger that is due, as entry `index`, if there is gas for it. Between entries
  /// half of the triggers' gas is held back, for those that wait for the end.
  std::optional<Firing> fire_next(uint64_t index);
  /// After the last request. Raises `pre_commit` and `block`, and lets schedules fire.
  void begin_ending(const codec::Map& round);
  /// After the last firing.
  void end() { agenda_.save(scene_.state); }

 private:
  void raise_changes(const Report& report, uint64_t index, uint64_t depth);

  Store store_;
  Agenda agenda_;
  Job::Scene scene_;
  uint64_t request_gas_ = 0;
  uint64_t trigger_gas_ = 0;
  bool is_ending_ = false;
};

}  // namespace arbiter::contracts
