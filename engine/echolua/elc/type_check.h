#pragma once

#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// The verifier's rules that follow the paths through each function: the types of registers, and
/// the count of deferred values. The module must have passed `check_operands`.
///
/// Anyone may send an arbiter a module, so the work is limited in proportion to its size. That
/// makes the limit, and the order of the walk, part of ELC's version.
Status check_types(const Module& module);

}  // namespace arbiter::echolua::elc
