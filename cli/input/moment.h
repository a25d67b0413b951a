#pragma once

#include <cstdint>
#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::cli::input {

/// A time as a person gives it, in ms since 1970: that number; a date or time in UTC, such as
/// `2026-01-31` or `2026-01-31T09:30:00Z`; or how long before `now_ms`, such as `90m` or `7d`.
Result<int64_t> parse_moment(std::string_view text, int64_t now_ms);

}  // namespace arbiter::cli::input
