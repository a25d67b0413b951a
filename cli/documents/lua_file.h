#pragma once

#include <string>

#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/program.h"

namespace arbiter::cli {

/// Compiles Lua source, printing its warnings; or verifies an `.elc` file, which must be of this
/// profile, and takes the source map beside it.
Result<echolua::elc::Program> read_lua_program(const std::string& path, echolua::Profile profile);

}  // namespace arbiter::cli
