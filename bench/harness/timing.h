#pragma once

#include <chrono>
#include <vector>

namespace arbiter::bench {

using Clock = std::chrono::steady_clock;

inline double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// Of one trial.
struct Timing {
  double seconds = 0;
  std::vector<double> latencies_ms;  ///< One for each message, where there are messages.
};

}  // namespace arbiter::bench
