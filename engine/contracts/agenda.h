#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "engine/contracts/records.h"
#include "engine/ivm/format/interface.h"

namespace arbiter::contracts {

using Filter = ivm::Trigger::Filter;

/// Of each kind, in a round. A trigger that is further behind misses the older ones.
inline constexpr size_t kMaxWaitingEvents = 4096;

/// Such as `schedule` or `transaction`.
std::string_view kind_name(Filter filter);

/// Which trigger is due next. Each kind has a queue, in which whoever has waited longest is first.
/// So finding the next costs the same however many there are.
///
/// It is for one round. The queues are in the state and roll back with it; the events are here, and
/// must be raised only for what is final.
class Agenda {
 public:
  struct Event {
    codec::Map fields;
    uint64_t depth = 0;  ///< How many `data` triggers led to it.
  };

  struct Turn {
    std::string contract;
    std::string trigger;
  };

  /// With no trigger in the state, this is its only read.
  Agenda(const state::View& state, int64_t now_ms);

  // A contract's triggers. A record must exist for all but `add`.
  void add(std::string_view contract, const ivm::Trigger& trigger, Store& store);
  void remove(std::string_view contract, const ivm::Trigger& trigger, Store& store);
  /// False, and no change, for enabling one that is finished.
  bool set_status(std::string_view contract, const ivm::Trigger& trigger,
                  TriggerRecord::Status status, Store& store);
  /// Makes a schedule next fire at that time, even one that is finished.
  void reschedule(std::string_view contract, const ivm::Trigger& trigger, int64_t due_ms,
                  Store& store);
  /// Counts a firing and queues the next. Gives its event, with `kind` and `missed`.
  Event advance(std::string_view contract, const ivm::Trigger& trigger, Store& store);

  /// A quick test: while this is false, nothing listens and nothing is due.
  bool may_be_active() const { return !lines_.empty(); }
  /// False when no trigger of any kind is waiting.
  bool is_active();
  bool listens(Filter filter);
  void raise(Filter filter, Event event);
  /// Those of time and of the round wait for its end.
  std::optional<Turn> next(bool is_round_ending);
  /// The time from which a round would fire something that no other round has to come for.
  std::optional<int64_t> wake_time_ms();

  /// At the end of the round. Of the events that some trigger has not had, the last is kept.
  void save(state::Overlay& state);

 private:
  static constexpr size_t kKinds = 8;

  struct Line {
    std::optional<uint64_t> first;  ///< The least position in its queue.
    uint64_t raised = 0;
    std::deque<Event> waiting;  ///< The last of those raised.
    bool is_stale = false;      ///< Its queue may have changed since `first` was read.
  };

  Line& line_of(Filter filter);
  void join(std::string_view contract, const ivm::Trigger& trigger, TriggerRecord& record,
            Store& store);
  void enqueue(std::string_view contract, const ivm::Trigger& trigger, uint64_t position,
               Store& store);
  TriggerRecord leave(std::string_view contract, const ivm::Trigger& trigger, Store& store);
  Event take_event(const ivm::Trigger& trigger, TriggerRecord& record);

  const state::View& state_;
  uint64_t now_ms_;
  std::string saved_;
  std::vector<Line> lines_;  ///< One for each kind; none until there is a trigger.
  /// The kinds fire in order from this one. It moves on after each round that runs out of gas, so
  /// that no kind can starve another.
  uint64_t first_kind_ = 0;
};

}  // namespace arbiter::contracts
