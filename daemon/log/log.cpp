#include "daemon/log/log.h"

#include <algorithm>

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {

Status start_log(std::string_view level) {
  if (level != "info" && level != "warning" && level != "error") {
    return invalid("the log level {} is not info, warning or error", diagnostics::quote(level));
  }
  spdlog::set_default_logger(spdlog::stderr_color_mt("arbiterd"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %^%l%$ %v", spdlog::pattern_time_type::utc);
  spdlog::set_level(spdlog::level::from_str(std::string(level)));
  return {};
}

void log_info(std::string_view message) {
  spdlog::info("{}", diagnostics::printable(message));
}

void log_warning(std::string_view message) {
  spdlog::warn("{}", diagnostics::printable(message));
}

void log_warning_lines(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    log_warning(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
}

void log_error(std::string_view message) {
  spdlog::error("{}", diagnostics::printable(message));
}

}  // namespace arbiter::daemon
