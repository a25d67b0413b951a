#pragma once

#include <memory>

#include "daemon/fairness/fair_limits.h"
#include "daemon/folds/fold_service.h"
#include "daemon/peers/peer_network.h"
#include "daemon/rounds/round_loop.h"
#include "host/address.h"

namespace arbiter::daemon {

class Backend;

struct ServerTls {
  CertificatesPtr certificates;
  bool requires_client_certificates = false;
};

/// What the server answers from. All must live until it has stopped.
struct Served {
  const storage::History& history;
  RoundLoop& rounds;
  FoldService& folds;
  crypto::PublicKey public_key;
  bool has_shared_log = false;
  bool has_client_certificates = false;
  FairLimits limits;
};

/// The public gRPC service and the peers', with reflection and health.
class Server {
 public:
  /// Takes the port, which nothing else may have. Calls wait until `serve`.
  static Result<std::unique_ptr<Server>> listen(const host::Address& address,
                                                const std::optional<ServerTls>& tls,
                                                const FairLimits& limits, bool has_peers);
  ~Server();

  /// With the port that was chosen for port 0.
  const host::Address& address() const;

  PeerNetwork& peers() const;

  void serve(const Served& served);
  // From any thread.
  void announce_round();
  /// What the health service says.
  void set_ready(bool is_ready);

  /// From any thread, after `serve`. Runs `task` on the event loop, unless the server has stopped.
  void with_backend(std::function<void(Backend&)> task);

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
