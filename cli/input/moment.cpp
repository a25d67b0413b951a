#include "cli/input/moment.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <optional>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli::input {
namespace {

constexpr std::array<std::pair<std::string_view, int64_t>, 5> kUnitsMs = {
    {{"s", 1000}, {"m", 60'000}, {"h", 3'600'000}, {"d", 86'400'000}, {"w", 604'800'000}}};

std::optional<int64_t> parse_utc(std::string_view text) {
  constexpr std::string_view kShape = "0000-00-00T00:00:00.000";
  if (text.ends_with('Z')) text.remove_suffix(1);
  if (text.size() != 10 && text.size() != 16 && text.size() != 19 && text.size() != kShape.size())
    return std::nullopt;
  std::array<int, 7> parts{};
  for (size_t i = 0, part = 0; i < text.size(); ++i) {
    const bool is_digit = text[i] >= '0' && text[i] <= '9';
    if (kShape[i] == '0' ? !is_digit : text[i] != kShape[i]) return std::nullopt;
    if (is_digit) {
      parts[part] = parts[part] * 10 + (text[i] - '0');
    } else {
      ++part;
    }
  }
  const auto [year, month, day, hour, minute, second, ms] = parts;
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok() || hour > 23 || minute > 59 || second > 59) return std::nullopt;
  const int64_t days = std::chrono::sys_days(date).time_since_epoch().count();
  return (((days * 24 + hour) * 60 + minute) * 60 + second) * 1000 + ms;
}

}  // namespace

Result<int64_t> parse_moment(std::string_view text, int64_t now_ms) {
  if (const std::optional<int64_t> time_ms = parse_utc(text)) return *time_ms;
  int64_t number = 0;
  const auto parsed = std::from_chars(text.begin(), text.end(), number);
  if (parsed.ec == std::errc() && number >= 0) {
    const std::string_view unit(parsed.ptr, text.end());
    if (unit.empty()) return number;
    for (const auto& [name, unit_ms] : kUnitsMs) {
      if (unit == name) return number > now_ms / unit_ms ? 0 : now_ms - number * unit_ms;
    }
  }
  return invalid(
      "{} is not a time; give an age such as 30s, 90m, 12h, 7d or 2w, a time in UTC such as "
      "2026-01-31 or 2026-01-31T09:30:00Z, or ms since 1970",
      diagnostics::quote(text));
}

}  // namespace arbiter::cli::input
