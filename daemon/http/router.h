#pragma once

#include <list>
#include <mutex>

#include "daemon/http/route.h"

namespace arbiter::daemon {

/// Gives each request to its route, or refuses it. For any thread.
class Router {
 public:
  explicit Router(std::vector<std::string> hosts) : hosts_(std::move(hosts)) {}

  void add(HttpRoute route);
  void set_started();
  void dispatch(HttpRequest request, HttpReply reply) const;

 private:
  Result<const HttpRoute*, HttpResponse> find(const HttpRequest& request) const;

  const std::vector<std::string> hosts_;
  mutable std::mutex mutex_;
  std::list<HttpRoute> routes_;  ///< A route stays where it is.
  bool has_started_ = false;
};

}  // namespace arbiter::daemon
