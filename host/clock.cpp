#include "host/clock.h"

#include <chrono>
#include <ctime>

#include <fmt/core.h>

namespace arbiter::host {

int64_t wall_time_ms() {
  const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::milliseconds>(since_1970).count();
}

int64_t steady_time_ms() {
  const auto elapsed = std::chrono::steady_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::milliseconds>(elapsed).count();
}

std::string format_time(int64_t time_ms) {
  const std::time_t seconds = time_ms / 1000;
  std::tm utc{};
  if (time_ms < 0 || gmtime_r(&seconds, &utc) == nullptr) return fmt::format("{} ms", time_ms);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", utc.tm_year + 1900,
                     utc.tm_mon + 1, utc.tm_mday, utc.tm_hour, utc.tm_min, utc.tm_sec,
                     time_ms % 1000);
}

}  // namespace arbiter::host
