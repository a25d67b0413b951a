#pragma once

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Warns where `mode` is tested for a value that no network has, as when a request's own field of
/// that name was meant.
void warn_of_unknown_modes(const Rule& rule, Report& report);

}  // namespace arbiter::kappa
