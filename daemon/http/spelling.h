#pragma once

#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"

/// How HTTP spells text.
namespace arbiter::daemon {

/// Of ASCII letters only.
std::string lower_case(std::string_view text);

/// Fails for a stray `%`, and where the result is not UTF-8.
Result<std::string> percent_decoded(std::string_view text);

/// With %XX for each byte that is not printable ASCII, so that it cannot end a header.
std::string header_text(std::string_view text);

}  // namespace arbiter::daemon
