#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "engine/diagnostics/result.h"

/// The daemon's log, on standard error. A message is one line: control characters are escaped.
namespace arbiter::daemon {

inline constexpr std::array<std::string_view, 3> kLogLevels = {"info", "warning", "error"};

/// `level` is one of kLogLevels, and `format` is `text` or `json`.
Status check_log_settings(std::string_view level, std::string_view format);
Status start_log(std::string_view level, std::string_view format);
/// Then nothing but the log may write to standard error.
bool log_is_json();

void log_info(std::string_view message);
void log_warning(std::string_view message);
/// A message for each line.
void log_warning_lines(std::string_view text);
void log_error(std::string_view message);

/// For each of kLogLevels, those below the chosen level included.
std::array<uint64_t, kLogLevels.size()> count_log_messages();

}  // namespace arbiter::daemon
