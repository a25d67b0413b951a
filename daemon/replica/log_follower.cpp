#include "daemon/replica/log_follower.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kLogRetryMs = 200;
/// How long we leave the founding to peers that say they are ahead. They may be lying.
constexpr int64_t kDeferToPeersMs = 10'000;

}  // namespace

LogFollower::LogFollower(const storage::Chain& chain, const PeerTable& table, Sequencer& log,
                         bool may_found_again)
    : chain_(chain), table_(table), log_(log), may_found_again_(may_found_again) {
  log_.follow(chain_.tip().input);
  state_ = log_.state();
}

void LogFollower::tend(bool can_vote, Now now) {
  using Kind = LogState::Kind;
  LogState state = log_.state();
  if (state.kind == Kind::kFollowing) {
    may_found_again_ = false;
    deferring_since_ms_.reset();
    const ledger::LogCursor& held = chain_.certified().header.input;
    if (std::exchange(released_position_, held.position) != held.position) log_.release(held);
  } else if (state.kind == Kind::kConnecting) {
    if (state.detail.empty() && state_.kind != Kind::kFollowing) return;
  } else {
    if (now.steady_ms - tried_ms_ < kLogRetryMs) return;
    tried_ms_ = now.steady_ms;
    if (state.kind == Kind::kMissing) {
      if (const Status tried = found(can_vote, now); !tried)
        state.detail += "; " + tried.error().message;
    }
    log_.follow(chain_.tip().input);
  }
  state_ = std::move(state);
}

Status LogFollower::found(bool can_vote, Now now) {
  const uint64_t tip_id = chain_.tip().round_id;
  const consensus::ArbiterSet& arbiters = chain_.succession().arbiters_of(tip_id + 1);
  size_t following = 0;
  for (const auto& [key, peer] : table_.peers())
    following += arbiters.contains(key) && peer.beat.follows_log ? 1 : 0;
  // More than could be lying. A second log would only split us from them.
  if (following > arbiters.keys().size() - arbiters.quorum()) {
    return invalid(
        "other arbiters are following one, so compare our etcd endpoints and prefix with theirs");
  }
  if (!can_vote) return invalid("only an arbiter that votes can start one");
  if (!chain_.tip().is_opening() && !may_found_again_) {
    return invalid(
        "to go on with a new one, restart the arbiter that has the latest round with --start-log");
  }
  // Whoever has run a round that the new log lacks could never follow it.
  size_t heard = 1;
  std::optional<Error> deferral;
  for (const auto& [key, peer] : table_.peers()) {
    if (!arbiters.contains(key) || peer.beat.diverged) continue;
    if (peer.beat.head.round_id <= tip_id) {
      ++heard;
    } else {
      deferral = invalid("{} has round {}, so it is for that arbiter to start one", key.hex(),
                         peer.beat.head.round_id);
    }
  }
  // When a quorum is no further than we are, no later round can have been certified.
  if (heard < arbiters.quorum()) {
    deferring_since_ms_.reset();
    return deferral.value_or(invalid("starting one takes {} arbiters in touch, and there are {}",
                                     arbiters.quorum(), heard));
  }
  if (deferral) {
    if (!deferring_since_ms_) deferring_since_ms_ = now.steady_ms;
    if (now.steady_ms - *deferring_since_ms_ < kDeferToPeersMs) return *deferral;
  }
  std::vector<ledger::LogRecord> tail;
  for (const ledger::Header& header : chain_.uncertified())
    tail.push_back(chain_.history().rounds().record(header));
  log_.found(chain_.certified().header.input, std::move(tail));
  return {};
}

}  // namespace arbiter::daemon
