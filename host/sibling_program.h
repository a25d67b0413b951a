#pragma once

#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::host {

/// Replaces this process with the program `name` in its own program's folder. Returns only if that
/// fails. `arguments` are as `main` got them.
Error become_sibling_program(std::string_view name, char* const* arguments);

}  // namespace arbiter::host
