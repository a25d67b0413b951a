#pragma once

#include <cstdint>
#include <string>

namespace arbiter::host {

/// Since 1970. It can go back.
int64_t wall_time_ms();

/// Since some moment in the past. It never goes back.
int64_t steady_time_ms();

/// Such as `2026-01-31T09:30:00.250Z`.
std::string format_time(int64_t time_ms);

}  // namespace arbiter::host
