#pragma once

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// The axioms that depend on what a whole rule can do: AX-02, AX-03, AX-04 and AX-06. The others
/// are broken by naming something, and are refused where names are bound.
void check_axioms(const Rule& rule, Report& report);

}  // namespace arbiter::kappa
