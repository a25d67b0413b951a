#pragma once

#include <optional>
#include <string>

#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/program.h"

namespace arbiter::cli {

/// Compiles Lua source, printing its warnings; or verifies an `.elc` file, which must be of this
/// profile, and takes the source map beside it.
Result<echolua::elc::Program> read_lua_program(const std::string& path, echolua::Profile profile);

/// The same, but an `.elc` file may be of either profile unless one is given. Source is compiled as
/// a fold by default.
Result<echolua::elc::Program> read_any_lua_program(const std::string& path,
                                                   std::optional<echolua::Profile> profile);

/// Writes the `.elc` file, and beside it the source map.
Status write_lua_program(const echolua::elc::Program& program, const std::string& path);

}  // namespace arbiter::cli
