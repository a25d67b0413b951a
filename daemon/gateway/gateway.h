#pragma once

#include "daemon/http/http_server.h"
#include "daemon/rpc/server.h"

namespace arbiter::daemon {

/// The JSON API, AuthZEN and nginx's `auth_request`, all answered by the code and under the limits
/// of the gRPC service. `server` must be serving, and outlive `http`'s stop.
void add_gateway_routes(HttpServer& http, Server& server);

}  // namespace arbiter::daemon
