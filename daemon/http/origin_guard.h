#pragma once

#include <span>

#include "daemon/http/route.h"

namespace arbiter::daemon {

/// The refusal of a request that a web page of another origin may have made. A browser can reach
/// loopback, and shows its client certificate for any page, so neither keeps such a page out.
std::optional<HttpResponse> refusal_of_foreign(const HttpRequest& request, const HttpRoute& route,
                                               std::span<const std::string> hosts);

}  // namespace arbiter::daemon
