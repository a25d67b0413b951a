#pragma once

#include <memory>

#include "daemon/rounds/round_loop.h"
#include "host/address.h"

namespace arbiter::daemon {

/// The public gRPC service, with reflection and health.
class Server {
 public:
  /// Takes the port, which nothing else may have. Calls wait until `serve`.
  static Result<std::unique_ptr<Server>> listen(const host::Address& address);
  ~Server();

  /// With the port that was chosen for port 0.
  const host::Address& address() const;

  /// Both must live until `stop` has returned.
  void serve(const storage::Chain& chain, RoundLoop& rounds, const crypto::PublicKey& key);
  /// From any thread, after `serve`.
  void announce_round();

  /// Fails the health check, and ends each stream once it has its answers.
  void begin_stopping();
  /// Gives clients a few seconds to take their replies, and then cuts them off.
  void stop();

 private:
  struct Parts;
  explicit Server(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace arbiter::daemon
