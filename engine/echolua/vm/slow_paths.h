#pragma once

#include "engine/echolua/vm/code.h"

/// Whole instructions, and the rare cases of those that have a handler. The top frame is a Lua
/// frame whose `pc` is the instruction.
namespace arbiter::echolua::vm::slow {

void get(Machine& machine, Value object, Value key, Value* result);
void set(Machine& machine, Value object, Value key, Value value);
/// For the instruction's operator.
void calculate(Machine& machine, Value left, Value right, Value* result);
void length(Machine& machine, Value object, Value* result);
/// For the instruction's comparison.
void branch(Machine& machine, Value left, Value right);
/// For a loop whose numbers are not all integers.
void step_loop(Machine& machine, Value* loop);

// Each is a SlowPath.
void unary(Machine& machine, const Instruction& instruction);
void binary(Machine& machine, const Instruction& instruction);
void new_cell(Machine& machine, const Instruction& instruction);
void closure(Machine& machine, const Instruction& instruction);
void set_list(Machine& machine, const Instruction& instruction);
void concat(Machine& machine, const Instruction& instruction);
void for_prepare(Machine& machine, const Instruction& instruction);
void varargs(Machine& machine, const Instruction& instruction);
void return_list(Machine& machine, const Instruction& instruction);
void tail_call(Machine& machine, const Instruction& instruction);
void defer(Machine& machine, const Instruction& instruction);
void close(Machine& machine, const Instruction& instruction);
/// Runs again until the frame has nothing deferred.
void close_all(Machine& machine, const Instruction& instruction);
/// Keeps an open list in one register while deferred values are closed, and then returns it.
void stash(Machine& machine, const Instruction& instruction);
void return_stash(Machine& machine, const Instruction& instruction);

}  // namespace arbiter::echolua::vm::slow
