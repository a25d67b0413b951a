#pragma once

#include "engine/echolua/vm/machine.h"

namespace arbiter::echolua::library {

/// Fills the globals with all that the machine's profile has, but `sys`.
void open_library(vm::Machine& machine);

// Its parts. Each leaves out what the profile may not use.
void open_base(vm::Machine& machine);
void open_string(vm::Machine& machine);
void open_table(vm::Machine& machine);
void open_math(vm::Machine& machine);
void open_utf8(vm::Machine& machine);
/// `genlt`, `dpairs`, `dkeys`, `dvalues`, `dsort` and `table.sortedpairs`.
void open_ordering(vm::Machine& machine);
/// Sums, groups and the top k of a table.
void open_aggregates(vm::Machine& machine);
void open_json(vm::Machine& machine);
/// `set` and `counter`.
void open_mergeables(vm::Machine& machine);
void open_rng(vm::Machine& machine);
void open_hash(vm::Machine& machine);

}  // namespace arbiter::echolua::library
