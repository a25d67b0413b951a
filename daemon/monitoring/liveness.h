#pragma once

#include <cstdint>
#include <string>

#include "daemon/http/route.h"

namespace arbiter::daemon {

/// A round thread that has not ticked for this long is stuck, and only a restart may help.
inline constexpr int64_t kMaxLiveStallMs = 60'000;
inline constexpr int64_t kMaxReadyStallMs = 10'000;

/// Empty unless the round thread has started, and has then stood still for longer than the limit.
std::string describe_stall(int64_t limit_ms, int64_t steady_ms);

/// 200 and `ok`, or 503 and the obstacle.
HttpResponse probe_response(const std::string& obstacle);

/// /livez. It needs nothing else, so it can answer through a long recovery.
HttpRoute liveness_route();

}  // namespace arbiter::daemon
