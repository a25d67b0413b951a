#pragma once

#include <span>

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Refuses ties, and any pair that it cannot prove to be none. Warns of a rule that can never
/// decide, and of one that slips past a `deny`. `rules` are in trial order.
void check_conflicts(std::span<const Rule* const> rules, Report& report);

}  // namespace arbiter::kappa
