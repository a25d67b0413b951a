#pragma once

#include <cstddef>

#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// The verifier's rules that hold for every instruction, whether or not a path reaches it: ranges,
/// open lists, captures, and the end of each function. Each function must have code.
Status check_operands(const Module& module);

/// `fault`, with the place of an instruction whose operation is known.
Error at_instruction(const Error& fault, const Module& module, size_t function, size_t instruction);

}  // namespace arbiter::echolua::elc
