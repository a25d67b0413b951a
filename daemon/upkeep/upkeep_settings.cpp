#include "daemon/upkeep/upkeep_settings.h"

#include <charconv>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::daemon {

Result<std::optional<int64_t>> parse_retention(std::string_view text) {
  if (text == "forever") return std::optional<int64_t>();
  uint32_t count = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), count);
  const std::string_view unit = text.substr(end - text.data());
  for (const auto& [name, seconds] : {std::pair("s", 1), {"m", 60}, {"h", 3600}, {"d", 86'400}}) {
    if (failure == std::errc() && count > 0 && unit == name)
      return std::optional(int64_t{count} * seconds * 1000);
  }
  return invalid("expected \"forever\", or a count of s, m, h or d such as \"90d\", but found {}",
                 diagnostics::quote(text));
}

}  // namespace arbiter::daemon
