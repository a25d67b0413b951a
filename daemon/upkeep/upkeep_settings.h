#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::daemon {

inline constexpr int64_t kMaxMinFreeMb = int64_t{1} << 30;

struct UpkeepSettings {
  std::optional<int64_t> retention_ms;  ///< Nothing keeps every round.
  int64_t min_free_mb = 64;
};

/// `forever`, or a count and a unit, such as `90d`.
Result<std::optional<int64_t>> parse_retention(std::string_view text);

}  // namespace arbiter::daemon
