#pragma once

#include "engine/echolua/compiler/report.h"
#include "engine/echolua/compiler/syntax.h"

namespace arbiter::echolua::compiler {

/// Reports what the profile does not allow in a normalised tree, also in code that can never run.
/// It is advice and no guard: what it refuses is absent at run time too, however it is reached.
void lint(const Tree& tree, Report& report);

}  // namespace arbiter::echolua::compiler
