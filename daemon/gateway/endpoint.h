#pragma once

#include "cli/output/replies.h"
#include "daemon/http/route.h"
#include "daemon/rpc/backend.h"

namespace arbiter::daemon {

/// Of one HTTP request, as of one message in a stream.
inline constexpr size_t kMaxBatchRequests = 1024;

struct Endpoint {
  std::string method;
  std::string path;
  /// On the event loop. It fails, having recorded nothing, or else sees to it that `reply` is
  /// called.
  std::function<Status(Backend&, const HttpRequest&, const HttpReply& reply)> handle;
  bool may_wait = true;
};

std::vector<Endpoint> admission_endpoints();
std::vector<Endpoint> result_endpoints();
std::vector<Endpoint> authzen_endpoints();
std::vector<Endpoint> auth_request_endpoints();

/// The body, which must be a JSON object.
Result<codec::Value> json_body_of(const HttpRequest& request);

// Each counts the failure as a refusal.
codec::Map refusal_fields(const RequestFailure& failure);
HttpResponse refusal_response(const RequestFailure& failure);

}  // namespace arbiter::daemon
