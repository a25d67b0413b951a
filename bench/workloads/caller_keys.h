#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bench/harness/servers.h"
#include "engine/crypto/ed25519.h"
#include "engine/crypto/identifiers.h"

namespace arbiter::v1 {
class Envelope;
class Request;
}  // namespace arbiter::v1

namespace arbiter::bench {

/// A signing key for each agent. They are no secret: each follows from the agent's name.
class CallerKeys {
 public:
  CallerKeys();

  /// Starts a network that takes only signed requests, and has these keys under the agents' names.
  Result<Server> start_arbiterd(std::string_view rules);

  /// An envelope of one request, for that network. No two are alike.
  Result<v1::Envelope> seal(size_t agent, const v1::Request& request);

 private:
  std::vector<crypto::SigningKey> keys_;
  NetworkId network_id_;
  uint64_t sealed_ = 0;
};

}  // namespace arbiter::bench
