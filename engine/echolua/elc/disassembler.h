#pragma once

#include <string>

#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// One instruction of a verified module, as a listing has it: `add r0 r1 5`.
///
/// `r0` is a register, `u0` an upvalue, `f1` a function, `@7` a jump's target and `open` an open
/// list. A constant shows as its value. Only a string of over 64 bytes shows as `k3`, and is given
/// once, at the listing's end.
std::string disassemble(const Module& module, const Instruction& instruction);

}  // namespace arbiter::echolua::elc
