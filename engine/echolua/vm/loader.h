#pragma once

#include "engine/echolua/elc/program.h"
#include "engine/echolua/vm/machine.h"

namespace arbiter::echolua::vm {

/// The chunk as a function, with `environment` as its `_ENV`. The program must be of the machine's
/// profile, and need not outlive the call. It charges nothing.
Closure& load(Machine& machine, const elc::Program& program, Value environment);

}  // namespace arbiter::echolua::vm
