#pragma once

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Warns of each part that faults whenever it is reached: a wrong type, or a call over a budget.
/// They are not errors, because the language gives each of them a denial of its own.
void warn_of_certain_faults(const Rule& rule, Report& report);

}  // namespace arbiter::kappa
