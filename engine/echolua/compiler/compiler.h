#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/diagnostics/diagnostic.h"
#include "engine/echolua/elc/program.h"

namespace arbiter::echolua::compiler {

inline constexpr size_t kMaxSourceBytes = size_t{4} << 20;

struct Compilation {
  std::optional<elc::Program> program;               ///< Present unless a diagnostic is an error.
  std::vector<diagnostics::Diagnostic> diagnostics;  ///< In source order.
};

/// Parses, lints, normalises and lowers. `source` may be any bytes, and `name` is for tracebacks.
/// A first line that starts with `#` is the caller's to blank. It takes time in proportion to the
/// source, and little stack however that nests.
Compilation compile(std::string_view source, std::string_view name, Profile profile);

}  // namespace arbiter::echolua::compiler
