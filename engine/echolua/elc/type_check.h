#pragma once

#include <cstdint>

#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// How many instructions and captures the type check may look at, counting each time that it does.
///
/// It returns to one only when a register has lost its type there, so at most kMaxRegisters times,
/// and each takes a byte of the file. No file that fits a request, 64 KiB, can reach this limit, so
/// whether such a file is valid never depends on the order in which a verifier works.
inline constexpr uint64_t kMaxTypeCheckSteps = uint64_t{kMaxRegisters + 1} << 16;

/// The verifier's rules that follow the paths through each function: the types of registers, and
/// the count of deferred values. The module must have passed `check_operands`.
Status check_types(const Module& module);

}  // namespace arbiter::echolua::elc
