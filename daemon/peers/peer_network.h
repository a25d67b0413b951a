#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "daemon/replica/peers.h"
#include "daemon/tls/certificates.h"
#include "host/address.h"

namespace grpc {
class ServerBuilder;
}

namespace arbiter::daemon {

class EventLoop;

/// Links to peers over gRPC streams, on the daemon's own port. Each end proves its key.
class PeerNetwork : public Peers {
 public:
  struct Settings {
    std::vector<host::Address> addresses;  ///< To call. Our own may be among them.
    CertificatesPtr tls;                   ///< For those calls.
    ForkId fork_id;
    crypto::SigningKey key;
    /// By address. Without one, whoever answers there can pass our handshake on to a third peer,
    /// and then stand between us.
    std::map<std::string, crypto::PublicKey> expected_keys;
  };

  /// Adds the peer service, whose calls wait until `start`. Destroy the result after the
  /// server's `Shutdown` but before the server itself, which gRPC uses while our queue drains.
  /// The links live on a loop of their own, or on `shared`, which must run until `stop` has
  /// returned, and must have ended before they are destroyed.
  static std::unique_ptr<PeerNetwork> add_to(grpc::ServerBuilder& builder,
                                             EventLoop* shared = nullptr);

  /// Once the server runs. `wake` is called from another thread when `next` has something new.
  virtual void start(Settings settings, std::function<void()> wake) = 0;
  /// Ends every link at once and refuses new ones, so that the server can shut down. After it
  /// `wake` is not called, and `send` drops. It may come without `start`, and twice.
  virtual void stop() = 0;
};

}  // namespace arbiter::daemon
