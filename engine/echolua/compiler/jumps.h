#pragma once

#include <cstdint>

#include "engine/echolua/compiler/draft.h"

namespace arbiter::echolua::compiler {

/// Null if the instruction neither jumps nor branches.
int32_t* target_of(elc::Instruction& instruction);

/// Leaves no jump to a jump, to a `return` or to the next instruction, no branch over a jump, and
/// no unreachable code.
void tidy_jumps(Draft& draft);

}  // namespace arbiter::echolua::compiler
