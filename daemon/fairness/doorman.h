#pragma once

#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "daemon/fairness/fair_limits.h"
#include "host/address.h"
#include "host/descriptor.h"

namespace arbiter::daemon {

/// Accepts connections for gRPC, which cannot limit them itself, on a thread of its own.
class Doorman {
 public:
  /// Takes a socket that does not block, and must shut it down before closing it, as gRPC does.
  using Usher = std::function<void(int listener, int socket)>;

  /// It raises the process's limit on open files as far as it may, and allows no more connections
  /// than leave enough for the rest of the daemon.
  static Result<std::unique_ptr<Doorman>> listen(const host::Address& address,
                                                 const FairLimits& limits);
  ~Doorman() { stop(); }

  const host::Address& address() const { return address_; }
  void start(Usher usher);
  /// Gives up the port, and leaves open connections to their owner.
  void stop();

 private:
  struct Guest {
    host::Descriptor twin;  ///< A second descriptor of its socket, which shows when it has ended.
    std::string client;
  };

  Doorman(host::Descriptor listener, host::Address address, const FairLimits& limits);
  void run(const Usher& usher);
  void accept_waiting(const Usher& usher);
  bool make_room_for(const std::string& client);

  host::Descriptor listener_;
  const host::Address address_;
  const size_t capacity_;
  const size_t share_;
  const int64_t patience_s_;
  std::vector<Guest> guests_;  ///< The oldest first.
  std::thread thread_;
};

}  // namespace arbiter::daemon
