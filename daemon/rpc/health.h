#pragma once

#include <memory>
#include <set>
#include <string>

#include "daemon/events/event_loop.h"
#include "grpc/health/v1/health.grpc.pb.h"

namespace arbiter::daemon {

inline constexpr size_t kMaxHealthWatchers = 1024;

/// The standard health service, on the event loop. gRPC's own starts threads that compete for every
/// socket, and pass what they read from thread to thread, at a third of a small call's cost.
class Health {
 public:
  /// `known` is the one name that it answers for besides the empty one.
  Health(EventLoop& events, std::string known) : events_(events), known_(std::move(known)) {}

  grpc::Service* service() { return &service_; }

  // On the event loop.
  void serve();
  void set_serving(bool is_serving);
  /// It is not serving from now on, and its watchers end once they know.
  void shut_down();

 private:
  class Watcher;
  using Response = grpc::health::v1::HealthCheckResponse;

  void await_check();
  Response::ServingStatus status_of(const std::string& name) const;

  EventLoop& events_;
  const std::string known_;
  grpc::health::v1::Health::AsyncService service_;
  std::set<std::shared_ptr<Watcher>> watchers_;
  bool is_serving_ = false;
  bool is_shut_down_ = false;
};

}  // namespace arbiter::daemon
