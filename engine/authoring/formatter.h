#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/diagnostic.h"
#include "engine/diagnostics/result.h"

namespace arbiter::authoring {

/// Changes only the space between tokens, and the case of `AND`, `OR` and `NOT`. The rules must
/// parse, but need not load.
Result<std::string, std::vector<diagnostics::Diagnostic>> format_rules(std::string_view source);

}  // namespace arbiter::authoring
