#pragma once

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Finds the signature of a kCall and puts its arguments in that order. False after an error.
bool bind_call(Expr& call, bool is_effect, Report& report);

/// Reports a name or call that would read what the axioms put out of reach (AX-05, AX-07).
bool refuse_forbidden_read(const Expr& name_or_call, Report& report);

}  // namespace arbiter::kappa
