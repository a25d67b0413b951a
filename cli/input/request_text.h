#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::cli::input {

inline constexpr size_t kMaxRequestFileBytes = size_t{256} << 20;

/// Says what a workbook or an archive is, from the start of its file.
Status check_is_text(std::string_view start);

/// As `host::read_text_file`, but a workbook or an archive is refused as what it is.
Result<std::string> read_request_text(const std::string& path);

}  // namespace arbiter::cli::input
