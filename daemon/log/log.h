#pragma once

#include <string_view>

#include "engine/diagnostics/result.h"

/// The daemon's log, on standard error. A message is one line: control characters are escaped.
namespace arbiter::daemon {

/// `level` is `info`, `warning` or `error`.
Status start_log(std::string_view level);

void log_info(std::string_view message);
void log_warning(std::string_view message);
/// A message for each line.
void log_warning_lines(std::string_view text);
void log_error(std::string_view message);

}  // namespace arbiter::daemon
