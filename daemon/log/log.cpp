#include "daemon/log/log.h"

#include <algorithm>
#include <atomic>

#include <spdlog/logger.h>
#include <spdlog/pattern_formatter.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <syslog.h>

#include "daemon/log/systemd.h"
#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {
namespace {

constexpr std::array kSpdlogLevels = {spdlog::level::info, spdlog::level::warn, spdlog::level::err};
constexpr const char* kTextPattern = "%Y-%m-%dT%H:%M:%S.%eZ %^%l%$ %v";
constexpr const char* kJsonPattern =
    R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l","message":%v})";

/// `%*` in a pattern.
struct SyslogPriority final : spdlog::custom_flag_formatter {
  void format(const spdlog::details::log_msg& message, const std::tm&,
              spdlog::memory_buf_t& out) override {
    const int priority = message.level == spdlog::level::err    ? LOG_ERR
                         : message.level == spdlog::level::warn ? LOG_WARNING
                                                                : LOG_INFO;
    fmt::format_to(std::back_inserter(out), "<{}>", priority);
  }

  std::unique_ptr<custom_flag_formatter> clone() const override {
    return std::make_unique<SyslogPriority>();
  }
};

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

Status check_log_settings(std::string_view level, std::string_view format) {
  if (format != "text" && format != "json")
    return invalid("the log format {} is not text or json", diagnostics::quote(format));
  if (std::ranges::count(kLogLevels, level) == 0)
    return invalid("the log level {} is not info, warning or error", diagnostics::quote(level));
  return {};
}

Status start_log(std::string_view level, std::string_view format) {
  ARBITER_TRY(check_log_settings(level, format));
  Log& log = the_log();
  log.is_json = format == "json";
  auto formatter = std::make_unique<spdlog::pattern_formatter>(spdlog::pattern_time_type::utc);
  formatter->add_flag<SyslogPriority>('*').set_pattern(
      std::string(is_heard_by_journal() ? "%*" : "") + (log.is_json ? kJsonPattern : kTextPattern));
  log.logger.set_formatter(std::move(formatter));
  const auto* chosen = std::find(kLogLevels.begin(), kLogLevels.end(), level);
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
