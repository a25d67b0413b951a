#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "bench/harness/timing.h"
#include "engine/diagnostics/result.h"

namespace grpc {
class Channel;
}

namespace arbiter::bench {

/// What to send to one gRPC method. Messages are bytes, so every server meets the same client.
struct Traffic {
  std::string method;  ///< Such as `/package.Service/Method`.
  std::function<std::string()> next_message;
  std::function<Status(const std::string& reply)> check_reply;
};

/// A closed loop: each reply lets the next message go.
struct Load {
  size_t messages = 0;
  size_t in_flight = 1;
};

/// One connection, driven by the calling thread. The first failed call or refused reply ends a
/// load with an error, and so does a server that falls silent.
class Connection {
 public:
  explicit Connection(const std::string& address);

  /// Each message is a unary call.
  Result<Timing> drive_calls(const Traffic& traffic, Load load) const;

  /// All messages share one stream, on which each must get one reply, in order.
  Result<Timing> drive_stream(const Traffic& traffic, Load load) const;

  Result<std::string> call(std::string_view method, const std::string& message) const;

 private:
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace arbiter::bench
