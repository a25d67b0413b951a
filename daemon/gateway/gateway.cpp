#include "daemon/gateway/gateway.h"

#include "daemon/gateway/endpoint.h"

namespace arbiter::daemon {
namespace {

/// Fewer than the server's connections, so that probes get through while no round is certified.
constexpr size_t kMaxWaitingHttpCalls = HttpLimits().connections - 64;

/// It belongs to the event loop.
using WaitingCount = std::shared_ptr<size_t>;

Status run_endpoint(const Endpoint& endpoint, const WaitingCount& waiting, Backend& backend,
                    const HttpRequest& request, const HttpReply& reply) {
  if (endpoint.may_wait && *waiting >= kMaxWaitingHttpCalls) {
    return error(ErrorCode::kExhausted,
                 "{} HTTP requests are waiting, which is the limit; try again later",
                 kMaxWaitingHttpCalls);
  }
  Fairness::Hold place;
  if (endpoint.may_wait) {
    ARBITER_ASSIGN(place, backend.meter.take_place(request.client, Limit::kHttpCalls));
  }
  ++*waiting;
  const auto leave = [&fairness = backend.meter.fairness, waiting, place] {
    --*waiting;
    fairness.release(place);
  };
  Status taken = endpoint.handle(backend, request, [leave, reply](HttpResponse response) {
    leave();
    reply(std::move(response));
  });
  if (!taken) leave();
  return taken;
}

HttpHandler handler_of(const std::shared_ptr<const Endpoint>& endpoint, const WaitingCount& waiting,
                       Server& server) {
  return [endpoint, waiting, &server](HttpRequest request, HttpReply reply) {
    server.with_backend([endpoint, waiting, request = std::move(request),
                         reply = std::move(reply)](Backend& backend) {
      const Status taken = run_endpoint(*endpoint, waiting, backend, request, reply);
      if (taken) return;
      RequestFailure failure(taken.error());
      failure.is_unrecorded = request.method == "POST";
      reply(refusal_response(failure));
    });
  };
}

}  // namespace

void add_gateway_routes(HttpServer& http, Server& server) {
  const WaitingCount waiting = std::make_shared<size_t>();
  server.with_backend([](Backend& backend) {
    backend.meter.fairness.set_whole(Limit::kHttpCalls, kMaxWaitingHttpCalls);
  });
  for (const auto& endpoints :
       {admission_endpoints(), result_endpoints(), authzen_endpoints(), auth_request_endpoints()}) {
    for (const Endpoint& endpoint : endpoints) {
      http.add({endpoint.method, endpoint.path,
                handler_of(std::make_shared<const Endpoint>(endpoint), waiting, server)});
    }
  }
}

}  // namespace arbiter::daemon
