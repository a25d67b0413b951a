#pragma once

#include <map>
#include <optional>
#include <vector>

#include "daemon/replica/now.h"
#include "daemon/replica/peer_protocol.h"

namespace arbiter::daemon {

/// What each peer has lately said of itself. None of it is believed but the signed clock reading.
class PeerTable {
 public:
  struct Peer {
    Heartbeat beat;
    int64_t heard_ms = 0;
    bool clock_is_checked = false;
  };

  explicit PeerTable(const NetworkId& network_id) : network_id_(network_id) {}

  void hear(const crypto::PublicKey& sender, const Heartbeat& beat, Now now);
  /// Drops the peers that have fallen silent.
  void forget_silent(Now now);
  const std::map<crypto::PublicKey, Peer>& peers() const { return peers_; }

  /// The highest readings, ours among them, and just enough to witness a time. Empty when too few
  /// arbiters are heard.
  std::vector<consensus::ClockReading> witnesses(const consensus::ArbiterSet& arbiters,
                                                 const crypto::SigningKey& key, Now now);

 private:
  NetworkId network_id_;
  std::map<crypto::PublicKey, Peer> peers_;
};

}  // namespace arbiter::daemon
