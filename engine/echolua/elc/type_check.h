#pragma once

#include <cstdint>

#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// A limit on the type check's work. Each look at an instruction or a capture takes no more steps
/// than that has bytes in the file, and the check returns to one only when a register has lost its
/// type there. So no file that fits a request, 64 KiB, can reach the limit, and whether such a file
/// is valid never depends on the order in which a verifier works.
inline constexpr uint64_t kMaxTypeCheckSteps = uint64_t{kMaxRegisters + 1} << 16;

/// The verifier's rules that follow the paths through each function: the types of registers, and
/// the count of deferred values. The module must have passed `check_operands`.
Status check_types(const Module& module);

}  // namespace arbiter::echolua::elc
