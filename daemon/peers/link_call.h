#pragma once

#include <functional>
#include <memory>
#include <string>

#include <grpcpp/security/credentials.h>

#include "arbiter/v1/peer.grpc.pb.h"
#include "daemon/events/event_loop.h"
#include "host/address.h"

namespace arbiter::daemon {

/// The gRPC call under a link, alike at both ends. It lives on the event loop, and each operation
/// keeps it alive. One read and one write may be under way.
class LinkCall {
 public:
  virtual ~LinkCall() = default;

  /// Calls `address` on a new connection. `done` comes before any other operation but `cancel`.
  static std::shared_ptr<LinkCall> dial(
      const host::Address& address, const std::shared_ptr<grpc::ChannelCredentials>& credentials,
      EventLoop& events, EventLoop::Handler done);
  /// Waits for one call. `arrived` is dropped when the server shuts down first.
  static void accept(v1::Peering::AsyncService& service, EventLoop& events,
                     std::function<void(std::shared_ptr<LinkCall>)> arrived);

  virtual void read(v1::LinkFrame& frame, EventLoop::Handler done) = 0;
  virtual void write(const v1::LinkFrame& frame, EventLoop::Handler done) = 0;
  /// Once, after an operation has failed.
  virtual void explain_failure(std::function<void(const std::string& cause)> done) = 0;
  /// Ends the call, and tells a caller why. No operation may be under way.
  virtual void refuse(const Error& cause, EventLoop::Handler done) = 0;
  /// Fails the operations that are under way.
  virtual void cancel() = 0;
};

}  // namespace arbiter::daemon
