#include "daemon/monitoring/liveness.h"

#include "daemon/counters/counters.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/clock.h"

namespace arbiter::daemon {

std::string describe_stall(int64_t limit_ms, int64_t steady_ms) {
  const int64_t ticked_ms = counters().ticked_ms;
  if (ticked_ms == 0 || steady_ms - ticked_ms <= limit_ms) return "";
  return fmt::format("the round thread has stood still for {} s; the disk may be hanging",
                     (steady_ms - ticked_ms) / 1000);
}

HttpResponse probe_response(const std::string& obstacle) {
  return {.status = obstacle.empty() ? 200 : 503,
          .content_type = "text/plain; charset=utf-8",
          .body = (obstacle.empty() ? "ok" : diagnostics::printable(obstacle)) + "\n"};
}

HttpRoute liveness_route() {
  return {"GET", "/livez", [](const HttpRequest&, const HttpReply& reply) {
            reply(probe_response(describe_stall(kMaxLiveStallMs, host::steady_time_ms())));
          }};
}

}  // namespace arbiter::daemon
