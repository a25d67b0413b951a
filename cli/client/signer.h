#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/ledger/envelope.h"

namespace arbiter::cli {

/// Puts a caller's requests in envelopes for one network.
struct Signer {
  crypto::SigningKey key;
  NetworkId network_id;
  int64_t lifetime_ms = 0;

  /// Each envelope gets a nonce of its own, and its lifetime starts now.
  ledger::SealedEnvelope seal(std::vector<ledger::Request> requests) const;
};

/// What a request adds to an envelope's body.
size_t bytes_in_envelope(const ledger::Request& request);

}  // namespace arbiter::cli
