#include "daemon/replica/peer_table.h"

#include <algorithm>

namespace arbiter::daemon {
namespace {

constexpr int64_t kSilentAfterMs = 2000;

}  // namespace

void PeerTable::hear(const crypto::PublicKey& sender, const Heartbeat& beat, Now now) {
  if (beat.clock.public_key == sender) peers_[sender] = {beat, now.steady_ms};
}

void PeerTable::forget_silent(Now now) {
  std::erase_if(peers_, [&](const auto& peer) {
    return now.steady_ms - peer.second.heard_ms > kSilentAfterMs;
  });
}

std::vector<consensus::ClockReading> PeerTable::witnesses(const consensus::ArbiterSet& arbiters,
                                                          const crypto::SigningKey& key, Now now) {
  // Null is our own, which is signed only if it is needed.
  std::vector<Peer*> heard = {nullptr};
  for (auto& [sender, peer] : peers_) {
    if (arbiters.contains(sender) && sender != key.public_key()) heard.push_back(&peer);
  }
  const auto time_of = [&](const Peer* peer) {
    return peer ? peer->beat.clock.time_ms : now.wall_ms;
  };
  std::stable_sort(heard.begin(), heard.end(),
                   [&](const Peer* a, const Peer* b) { return time_of(a) > time_of(b); });

  std::vector<consensus::ClockReading> readings;
  for (Peer* peer : heard) {
    if (peer == nullptr) {
      readings.push_back(consensus::read_clock(key, network_id_, now.wall_ms));
    } else if (peer->clock_is_checked || is_signed(peer->beat.clock, network_id_)) {
      peer->clock_is_checked = true;
      readings.push_back(peer->beat.clock);
    }
    if (readings.size() == time_witnesses(arbiters)) return readings;
  }
  return {};
}

}  // namespace arbiter::daemon
