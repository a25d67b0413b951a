#pragma once

#include <string_view>

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// The request that is always admitted (AX-06).
inline constexpr std::string_view kExitTool = "network.exit";

/// Whether the guard asks for that tool by name. No other rule is tried on it.
bool names_exit(const Rule& rule);

}  // namespace arbiter::kappa
