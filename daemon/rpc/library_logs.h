#pragma once

namespace arbiter::daemon {

/// Sends what gRPC and Protocol Buffers would print to the daemon's log. Call it before using them.
void capture_library_logs();

}  // namespace arbiter::daemon
