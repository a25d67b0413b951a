#pragma once

#include <filesystem>
#include <string>

#include "engine/diagnostics/result.h"

namespace arbiter::host {

/// The bytes of a program, whose compiler takes `max_bytes` of UTF-8. The file may be in UTF-32, so
/// only one that is too large even for that is refused here.
Result<std::string> read_source_file(const std::filesystem::path& path, size_t max_bytes);

/// The same, as UTF-8 with `\n` line ends.
Result<std::string> read_source_text(const std::filesystem::path& path, size_t max_bytes);

}  // namespace arbiter::host
