#pragma once

#include "engine/echolua/vm/machine.h"

/// The parts of `math` that only a script has. They add to that table.
namespace arbiter::echolua::library {

/// All that computes with doubles.
void add_script_math(vm::Machine& machine, vm::Table& math);
/// `random` and `randomseed`.
void add_script_random(vm::Machine& machine, vm::Table& math);

}  // namespace arbiter::echolua::library
