#pragma once

#include <filesystem>
#include <string>

#include "engine/diagnostics/result.h"

namespace arbiter::cli {

/// The bytes of a `.to`: the file itself if it starts as one does, or else what its Kotodama source
/// compiles to. Lints are not run. The compiler's errors come rendered, in the Error's message.
Result<std::string> read_contract_file(const std::filesystem::path& path);

}  // namespace arbiter::cli
