#pragma once

#include "daemon/replica/peer_table.h"
#include "daemon/replica/sequencer.h"
#include "storage/chain.h"

namespace arbiter::daemon {

/// Keeps the sequencer pointed at our last round, lets it trim, and founds a log where that is
/// safe.
class LogFollower {
 public:
  /// Without `may_found_again`, a log is founded only for a network that has no rounds yet.
  LogFollower(const storage::Chain& chain, const PeerTable& table, Sequencer& log,
              bool may_found_again);

  /// Requires that all is published. `can_vote` is false for an observer, and while abstaining.
  void tend(bool can_vote, Now now);

  Sequencer& log() const { return log_; }
  bool is_following() const { return log_.state().kind == LogState::Kind::kFollowing; }
  /// The last that was known, while it tries again.
  const LogState& state() const { return state_; }

 private:
  Status found(bool can_vote, Now now);

  const storage::Chain& chain_;
  const PeerTable& table_;
  Sequencer& log_;
  bool may_found_again_;
  LogState state_;
  int64_t tried_ms_ = kNever;
  std::optional<int64_t> deferring_since_ms_;
  uint64_t released_position_ = 0;
};

}  // namespace arbiter::daemon
