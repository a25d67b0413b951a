#pragma once

#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// Checks every rule in module.h and operations.h, for any module at all. The VM checks none of
/// them again. Functions and instructions count from 0 in its errors, as they do in a listing.
Status verify(const Module& module);

}  // namespace arbiter::echolua::elc
