#pragma once

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Where rules read a fold, warns of each rule that lets anyone register any program, since the
/// first to take the name then decides what they read. The module must be resolved, and have no
/// errors.
void warn_of_unguarded_folds(const Module& module, Report& report);

}  // namespace arbiter::kappa
