#pragma once

#include <cstdint>

namespace arbiter::daemon {

/// The replica has no clock: each step is told the time.
struct Now {
  int64_t wall_ms = 0;    ///< For clock readings. It can be wrong, and go back.
  int64_t steady_ms = 0;  ///< For timeouts.
};

/// Long ago on the steady clock, with room to subtract.
inline constexpr int64_t kNever = INT64_MIN / 2;

}  // namespace arbiter::daemon
