#pragma once

#include <span>
#include <string>
#include <vector>

#include "engine/crypto/ed25519.h"
#include "engine/crypto/sha256.h"
#include "engine/ledger/request.h"

namespace arbiter::ledger {

inline constexpr uint64_t kEnvelopeFormat = 1;
inline constexpr size_t kMaxEnvelopeRequests = 1024;
inline constexpr size_t kMaxEnvelopeBytes = size_t{512} << 10;

using Nonce = codec::FixedBytes<struct NonceTag, 16>;

/// Requests that a caller has signed, for one network and for a limited time. Sent again before
/// its expiry it gets the first outcomes, and after that it is refused.
struct Envelope {
  NetworkId network_id;
  crypto::PublicKey caller;
  /// After the round's time, by no more than the network's `request_id_ttl_ms`.
  int64_t expiry_ms = 0;
  Nonce nonce;  ///< Tells equal requests from a replay.
  /// Each `caller` is empty, or the name that the network has for the key.
  std::vector<Request> requests;
};

struct SealedEnvelope {
  std::string body;
  crypto::Signature signature;
};

/// The envelope's `caller` must be the key's.
SealedEnvelope seal_envelope(const crypto::SigningKey& key, const Envelope& envelope);

/// Reads a body, and holds it to the limits.
Result<Envelope> decode_envelope(std::string_view body);
bool is_signed_by(const crypto::PublicKey& caller, const SealedEnvelope& sealed);

}  // namespace arbiter::ledger
