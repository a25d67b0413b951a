#pragma once

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Warns of each `state.count` that no `state.tick` can raise, since a limit on it never applies.
/// The module must be resolved, and have no errors.
void warn_of_unfed_counts(const Module& module, Report& report);

}  // namespace arbiter::kappa
