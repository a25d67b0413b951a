#pragma once

#include <map>

#include "engine/ledger/execution.h"
#include "engine/state/memory_state.h"

namespace arbiter::ledger {

/// Decides as a network would, in memory and with no hashes or votes. Each request is a round.
class OfflineLedger {
 public:
  struct Answer {
    uint64_t index = 0;
    uint64_t round_id = 0;
    kappa::Decision outcome;
    bool repeated = false;
  };

  /// It takes every caller and every draw on trust, in a signed network too.
  explicit OfflineLedger(const Network& network);

  /// A time before the last one counts as the last one. Fails for an id that is in use.
  Result<Answer> admit(Request request, int64_t time_ms);

  /// The rules that `admit` would try. It changes nothing.
  kappa::Explanation explain(const Request& request, int64_t time_ms) const;
  /// For a test that supposes a state.
  void overwrite(const state::Diff& changes) { state_.apply(changes); }

  const state::View& state() const { return state_; }
  int64_t time_ms() const { return head_.time_ms; }

 private:
  Network network_;
  Header head_;
  state::MemoryState state_;
  std::map<uint64_t, Answer> answers_with_ids_;
};

}  // namespace arbiter::ledger
