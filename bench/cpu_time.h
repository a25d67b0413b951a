#pragma once

#include <ctime>

namespace arbiter::bench {

/// Of this thread, so other work on the machine adds little.
inline double cpu_seconds() {
  timespec now{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) / 1e9;
}

}  // namespace arbiter::bench
