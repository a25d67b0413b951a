#pragma once

#include <functional>
#include <map>

#include "daemon/replica/now.h"
#include "engine/consensus/finality.h"
#include "engine/diagnostics/result.h"

namespace arbiter::daemon {

/// What waits for a round to be QUORUM, HARD or ABSOLUTE.
class FinalityWaits {
 public:
  struct Wait {
    consensus::RoundStamp round;
    consensus::Finality level = consensus::Finality::kQuorum;
    int64_t deadline_ms = INT64_MAX;  ///< On the steady clock.
    /// Called once, and may add waits. An error says why the level was not reached.
    std::function<void(const Status&)> done;
  };

  explicit FinalityWaits(int64_t dispute_window_ms) : dispute_window_ms_(dispute_window_ms) {}

  void add(Wait wait);
  /// Ends the waits that a certified round satisfies. Open evidence holds back ABSOLUTE.
  void release(consensus::RoundStamp certified, bool has_open_evidence);
  /// `cause` is asked only if some wait has run out.
  void expire(Now now, const std::function<Error()>& cause);
  void abandon(const Error& cause);

  /// Whether a new round after `tip`, at this time, would help.
  bool wants_round(consensus::RoundStamp tip, int64_t time_ms) const;
  /// Whether any waits for votes, and not just for time to pass.
  bool awaits_votes() const { return !by_round_.empty(); }

 private:
  int64_t dispute_window_ms_;
  // By what the last certified round must reach.
  std::multimap<int64_t, Wait> by_round_;
  std::multimap<int64_t, Wait> by_time_;
};

}  // namespace arbiter::daemon
