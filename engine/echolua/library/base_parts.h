#pragma once

#include "engine/echolua/vm/machine.h"

/// The parts of the base library that only a script has.
namespace arbiter::echolua::library {

/// `next` and `pairs`.
void open_traversal(vm::Machine& machine);
/// `load`. It needs the global `xpcall`.
void open_load(vm::Machine& machine);
void open_collectgarbage(vm::Machine& machine);

}  // namespace arbiter::echolua::library
