#include "daemon/http/router.h"

#include "daemon/http/origin_guard.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

/// What a path must begin with.
std::string_view stem_of(const HttpRoute& route) {
  return std::string_view(route.path).substr(0, route.path.find('*'));
}

bool matches(const HttpRoute& route, std::string_view path) {
  return route.path.ends_with('*') ? path.starts_with(stem_of(route)) : path == route.path;
}

std::pair<size_t, bool> closeness_of(const HttpRoute& route) {
  return {stem_of(route).size(), !route.path.ends_with('*')};
}

}  // namespace

void Router::add(HttpRoute route) {
  const std::lock_guard lock(mutex_);
  routes_.push_back(std::move(route));
}

void Router::set_started() {
  const std::lock_guard lock(mutex_);
  has_started_ = true;
}

Result<const HttpRoute*, HttpResponse> Router::find(const HttpRequest& request) const {
  const std::lock_guard lock(mutex_);
  const HttpRoute* best = nullptr;
  const HttpRoute* of_other_method = nullptr;
  for (const HttpRoute& route : routes_) {
    if (!matches(route, request.path)) continue;
    if (route.method != request.method) {
      of_other_method = &route;
    } else if (best == nullptr || closeness_of(route) > closeness_of(*best)) {
      best = &route;
    }
  }
  if (best != nullptr) return best;
  if (!has_started_) return error_response({ErrorCode::kUnavailable, "the arbiter is starting"});
  const std::string path = diagnostics::quote(request.path);
  if (of_other_method == nullptr)
    return error_response(error(ErrorCode::kNotFound, "there is nothing at {}", path));
  const std::string& method = of_other_method->method;
  HttpResponse refusal =
      error_response(405, "method_not_allowed", fmt::format("{} takes {}", path, method));
  refusal.headers.emplace_back("Allow", method == "GET" ? "GET, HEAD" : method);
  return refusal;
}

void Router::dispatch(HttpRequest request, HttpReply reply) const {
  const Result<const HttpRoute*, HttpResponse> found = find(request);
  if (!found) return reply(found.error());
  const HttpRoute& route = **found;
  if (auto refusal = refusal_of_foreign(request, route, hosts_)) return reply(*std::move(refusal));
  request.rest = request.path.substr(stem_of(route).size());
  route.handle(std::move(request), std::move(reply));
}

}  // namespace arbiter::daemon
