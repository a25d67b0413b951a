#include "daemon/log/log.h"

#include <algorithm>
#include <atomic>

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

constexpr std::array kSpdlogLevels = {spdlog::level::info, spdlog::level::warn, spdlog::level::err};
constexpr const char* kTextPattern = "%Y-%m-%dT%H:%M:%S.%eZ %^%l%$ %v";
constexpr const char* kJsonPattern =
    R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l","message":%v})";

struct Log {
  spdlog::logger logger{"arbiterd", std::make_shared<spdlog::sinks::stderr_color_sink_mt>()};
  std::atomic<bool> is_json = false;
  std::array<std::atomic<uint64_t>, spdlog::level::n_levels> counts{};
};

/// Never destroyed, as gRPC's threads may log while the process exits.
Log& the_log() {
  static auto* const log = new Log;
  return *log;
}

void write_message(spdlog::level::level_enum level, std::string_view message) {
  Log& log = the_log();
  ++log.counts[level];
  if (!log.logger.should_log(level)) return;
  // In JSON too, since whoever decodes it may print it.
  std::string text = diagnostics::printable(message);
  if (log.is_json) text = codec::to_json(codec::Value(std::move(text)));
  log.logger.log(level, spdlog::string_view_t(text));
}

}  // namespace

Status start_log(std::string_view level, std::string_view format) {
  if (format != "text" && format != "json")
    return invalid("the log format {} is not text or json", diagnostics::quote(format));
  Log& log = the_log();
  log.is_json = format == "json";
  log.logger.set_pattern(log.is_json ? kJsonPattern : kTextPattern, spdlog::pattern_time_type::utc);
  const auto* chosen = std::find(kLogLevels.begin(), kLogLevels.end(), level);
  if (chosen == kLogLevels.end())
    return invalid("the log level {} is not info, warning or error", diagnostics::quote(level));
  log.logger.set_level(kSpdlogLevels[chosen - kLogLevels.begin()]);
  return {};
}

bool log_is_json() {
  return the_log().is_json;
}

void log_info(std::string_view message) {
  write_message(spdlog::level::info, message);
}

void log_warning(std::string_view message) {
  write_message(spdlog::level::warn, message);
}

void log_warning_lines(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    log_warning(line);
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
}

void log_error(std::string_view message) {
  write_message(spdlog::level::err, message);
}

std::array<uint64_t, kLogLevels.size()> count_log_messages() {
  std::array<uint64_t, kLogLevels.size()> counts{};
  for (size_t i = 0; i < counts.size(); ++i) counts[i] = the_log().counts[kSpdlogLevels[i]];
  return counts;
}

}  // namespace arbiter::daemon
