#pragma once

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Works out the constants, gives each name its meaning and each expression its type, and puts
/// arguments in order. A rule with an error is marked `broken`; the others can be compiled.
void resolve(Module& module, Report& report);

/// The same for an expression that stands alone, where `bps_pct` is allowed.
void resolve_query(Expr& expr, Report& report);

}  // namespace arbiter::kappa
