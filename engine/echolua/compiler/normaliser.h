#pragma once

#include "engine/echolua/compiler/report.h"
#include "engine/echolua/compiler/syntax.h"

namespace arbiter::echolua::compiler {

/// Rewrites a parsed tree in place. Each name becomes a variable, the value of a `<const>`, or a
/// field of `_ENV`. Constants are folded, and each `break` and `goto` gets its destination.
/// After an error the tree can still be linted, but not lowered.
void normalise(Tree& tree, Report& report);

}  // namespace arbiter::echolua::compiler
