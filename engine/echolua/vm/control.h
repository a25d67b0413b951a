#pragma once

#include "engine/echolua/vm/call.h"

/// The library functions that work on frames, or that the interpreter knows.
namespace arbiter::echolua::vm {

/// `error`, `pcall`, `xpcall` and `ipairs`.
void open_control(Machine& machine);
/// `coroutine`
void open_coroutines(Machine& machine);

/// The iterator that `ipairs` gives.
Returned ipairs_step(Call& call);

}  // namespace arbiter::echolua::vm
