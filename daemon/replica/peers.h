#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "engine/crypto/ed25519.h"
#include "engine/crypto/identifiers.h"

namespace arbiter::daemon {

inline constexpr size_t kMaxPeerMessageBytes = size_t{3} << 20;

struct PeerMessage {
  crypto::PublicKey sender;  ///< The link has proved it.
  std::string bytes;
};

struct PeerLink {
  std::string address;                          ///< As configured; empty for a peer that called us.
  std::optional<crypto::PublicKey> public_key;  ///< Once it has proved one.
  std::optional<ForkId> fork_id;                ///< The network that it says it is in.
  bool connected = false;                       ///< Never for a peer of another network.
  std::string detail;                           ///< Why not.
};

/// The other arbiters and the observers. Messages may be lost, repeated and reordered. Every call
/// is on the round thread, and none may wait for the network.
class Peers {
 public:
  virtual ~Peers() = default;

  /// Dropped when the peer is not connected, or is not reading.
  virtual void send(const crypto::PublicKey& to, const std::string& bytes) = 0;
  /// Takes turns among the peers, so that none can crowd the others out.
  virtual std::optional<PeerMessage> next() = 0;
  /// Each configured address but our own, and each other peer that is connected.
  virtual std::vector<PeerLink> links() const = 0;
  /// These keys always get a link. Others share a limited number.
  virtual void set_arbiters(std::vector<crypto::PublicKey> keys) = 0;
};

}  // namespace arbiter::daemon
