#include "daemon/monitoring/readiness.h"

#include <algorithm>

namespace arbiter::daemon {
namespace {

std::string obstacle_in(const ReplicaStatus& status) {
  const bool may_serve = status.role == Role::kVoting || status.role == Role::kObserving;
  if (!may_serve) return fmt::format("it is {}: {}", name_of(status.role), status.detail);
  if (!status.detail.empty()) return status.detail;
  if (status.role == Role::kVoting) return status.log ? "" : "it has no etcd in its settings";
  // An observer needs votes, which the log does not carry.
  const bool hears = std::any_of(status.peers.begin(), status.peers.end(),
                                 [](const PeerStatus& peer) { return peer.link.connected; });
  return hears ? "" : "it observes, and no peer is in touch";
}

}  // namespace

uint64_t certified_elsewhere(const ReplicaStatus& status) {
  std::vector<uint64_t> claims;
  for (const PeerStatus& peer : status.peers) {
    if (peer.is_arbiter && peer.link.connected) claims.push_back(peer.certified_id);
  }
  if (claims.empty()) return 0;
  std::sort(claims.rbegin(), claims.rend());
  return claims[std::min(status.arbiters - status.quorum, claims.size() - 1)];
}

std::string Readiness::obstacle(const ReplicaStatus& status, Rounds rounds, int64_t steady_ms) {
  const uint64_t known_id = std::max(rounds.head_id, certified_elsewhere(status));
  const bool is_in_time = keeps_up(known_id, rounds.certified_id, steady_ms);
  if (std::string found = obstacle_in(status); !found.empty()) return found;
  if (is_in_time && known_id <= rounds.certified_id + kMaxReadyLagRounds) return "";
  return fmt::format("it is behind: round {} is the last that is certified here, of {}",
                     rounds.certified_id, known_id);
}

/// Times one round at a time, so the answer does not depend on how fast rounds come.
bool Readiness::keeps_up(uint64_t known_id, uint64_t certified_id, int64_t steady_ms) {
  const bool is_overdue = steady_ms - awaited_since_ms_ > kMaxCertificateWaitMs;
  if (certified_id < std::min(awaited_id_, known_id)) {
    is_late_ |= is_overdue;
  } else {
    // One that was late stays so until it is level, or has made a round in time.
    is_late_ &= is_overdue && certified_id < known_id;
    awaited_id_ = known_id;
    awaited_since_ms_ = steady_ms;
  }
  return !is_late_;
}

}  // namespace arbiter::daemon
